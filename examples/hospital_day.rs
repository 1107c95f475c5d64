//! A day in fixed memory: plan, admit an emergency, work under a guard, and retire what is done.

use precoord::{
    Budget, Coordination, Error, Guard, Limits, Pair, Route, SearchOptions, TaskGraph, Verdict,
};

fn main() -> Result<(), Error> {
    let mut memory = [0; Limits::CONTROLLER.words()];
    let mut graph = TaskGraph::new(Limits::CONTROLLER, &mut memory)?;
    let (ward, lab, scanner) = (graph.add_agent()?, graph.add_agent()?, graph.add_agent()?);

    // The morning's patients, each with a route through the departments.
    for route in [[ward, lab, ward], [lab, scanner, ward], [scanner, ward, lab]] {
        let [first, second, third] = route.map(|agent| graph.add_task(agent));
        graph.add_precedences(&[Pair::new(first?, second?), Pair::new(second?, third?)])?;
    }
    let mut day = Coordination::new(graph);
    if let Verdict::Deadlock(witness) = day.check(Budget::DEFAULT) {
        println!("Without rules, {} tasks can wait for each other.", witness.cycle().len());
    }
    let added = day.search(SearchOptions::default()).finish().added;
    println!("Ordering {added} pairs prevents that, and leaves {} free.", day.pairs().free);

    // An emergency waits for nobody, and the plans already made stay valid.
    let emergency = Route::<3>::through([scanner, lab, ward])?;
    let mut batch = emergency.batch();
    batch.is_urgent = true;
    day.admit(batch)?;
    for (name, agent) in [("ward", ward), ("lab", lab), ("scanner", scanner)] {
        // Each agent gets all its rules again, never a difference.
        println!("The {name} has {} rules now.", day.rules(agent)?.count());
    }

    // The scanner's controller needs its own tasks and rules only.
    let (tasks, rules): (Vec<_>, Vec<_>) =
        (day.tasks_of(scanner)?.collect(), day.rules(scanner)?.collect());
    let mut guard_memory = [0; Guard::words(8)];
    let mut guard = Guard::new(&tasks, &rules, &mut guard_memory)?;
    let waits_elsewhere = |task| day.task_graph().precedences().any(|pair| pair.after == task);
    let mut finished = Vec::new();
    while let Some(task) = { guard.allowed().find(|&task| !waits_elsewhere(task)) } {
        println!("The scanner does task {}, from its start to its end.", task.index());
        guard.mark_done(task)?;
        finished.push(task);
    }

    // Only finished work may leave: retiring a running task would release those who wait for it.
    day.retire(&finished)?;
    day.free_needless_rules(Budget::DEFAULT)?;
    println!(
        "{} tasks remain, with {} added pairs.",
        day.task_graph().task_count(),
        day.pairs().added
    );
    Ok(())
}
