# A made-up shop: 8 jobs, each of which visits all 6 machines. A line is a job, as machines and durations.
8 6
3 40  5 19  4 15  0 14  2 11  1 35
5 27  1 59  3 21  0 16  2 26  4 23
1 29  3 28  5 50  4 56  2 33  0 15
1 21  0 25  5 40  3 27  2 15  4 45
4 58  1 42  3 22  5 36  0 37  2 48
1 29  5 26  0 12  4 15  3 12  2 39
0 19  1 53  4 22  3 14  2 36  5 22
4 37  1 57  0 47  2 30  3 50  5 45
