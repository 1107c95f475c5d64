//! Seeded tables of any columns under any headers.

use precoord_read::{File, Instance, Options};
use serde_json::Value;

const HEADERS: &str = "case,job,order,agent,machine,Work Center,unit,task,ID,name,activity,after,Blocked by,\
    successors,type,step,op,date,time,timestamp,start,end,day,duration,lifecycle,status,WBS,parent,level,Priority,x,y,";
const COLUMNS: [&str; 17] = [
    "p|q|r|p|q|",
    "A|B|C",
    "A|B|a|A;B|NA|",
    "a|b|c|d|e|f",
    "||a|b|a;c|z",
    "||1|2|1;3|2SS|9",
    "1|2|3",
    "0|1|10|20|1.9|1.10|1.200",
    "1|1.1|1.2|2|2.1",
    "01/02/2025|02/01/2025|03/01/2025",
    "2025-01-01 09:00|2025-01-01 10:30|2025-01-02 08:00|2025-01-01 09:00",
    "2025-01-01 08:00|2025-01-01 08:30|",
    "09:00|23:30|00:15|25:00",
    "start|complete",
    "FS|SS|",
    "1 d|4 h|30 min",
    "a|  b|    c",
];

fn table(seed: u64) -> String {
    let mut random = fastrand::Rng::with_seed(seed);
    let headers = Vec::from_iter(HEADERS.split(','));
    let mut columns = match random.bool() {
        true => vec![("case", Some(COLUMNS[0])), ("agent", Some(COLUMNS[1]))],
        false => vec![("ID", None), ("agent", Some(COLUMNS[1])), ("after", Some("|||1|2"))],
    };
    columns.retain(|_| random.u8(..8) > 0);
    for _ in 0..random.usize(1..5) {
        columns.push((random.choice(&headers).unwrap(), random.choice(COLUMNS)));
    }
    random.shuffle(&mut columns);
    let mut text = Vec::from_iter(columns.iter().map(|column| column.0)).join(",");
    for row in 1..random.usize(1..8) {
        let cell = |&(_, values): &(_, Option<&str>)| match values {
            Some(values) => random.choice(Vec::from_iter(values.split('|'))).unwrap().into(),
            None => row.to_string(),
        };
        text += &format!("\n{}", Vec::from_iter(columns.iter().map(cell)).join(","));
    }
    text
}

fn waits(instance: &Instance) -> (Vec<[&str; 2]>, Vec<(usize, usize)>) {
    let tasks =
        (0..instance.task_count()).map(|task| [instance.name(task), instance.owner_name(task)]);
    (tasks.collect(), instance.distinct_precedences())
}

/// With the first choice that a refusal offers, unless that is given already.
fn with_first_choice(options: &Options, refusal: &str) -> Option<Options> {
    let offer = &refusal[refusal.find("give --").or(refusal.find("these:\n"))?..];
    let offer = offer[offer.find("--")?..].lines().next()?;
    let offer = [" or ", " if ", " to ", ", "]
        .into_iter()
        .fold(offer, |offer, end| offer.split(end).next().unwrap());
    let mut all = serde_json::to_value(options).unwrap();
    for flag in offer.split("--").skip(1) {
        let (name, value) = flag.trim().split_once(' ')?;
        match &mut all[name] {
            Value::Array(values) if values.contains(&value.trim_matches('"').into()) => {}
            Value::Array(values) => values.push(value.trim_matches('"').into()),
            other => *other = value.trim_matches('"').into(),
        }
    }
    serde_json::from_value(all).ok().filter(|next| next != options)
}

#[test]
fn answers_lift_a_refusal_and_a_kept_reading_gives_the_same_instance() {
    let count = std::env::var("PRECOORD_EPISODES").map_or(300, |count| count.parse().unwrap());
    let (mut asked, mut read) = (0, 0);
    for text in (0..count).map(table) {
        let attempt = |options: &Options| File::new("t.csv", &*text).instance_like(None, options);
        let must = |options: &Options| {
            attempt(options).unwrap_or_else(|error| panic!("{text}\n{options}\n{error}")).value
        };
        let (instance, reading) = match attempt(&Options::default()) {
            Ok(parsed) => parsed.value,
            Err(error) => {
                error.likeliest_answers().map(must);
                let next = |options: &Options| {
                    with_first_choice(options, &attempt(options).err()?.to_string())
                };
                let last =
                    std::iter::successors(Some(Options::default()), next).take(12).last().unwrap();
                let Ok(parsed) = attempt(&last) else { continue };
                asked += 1;
                parsed.value
            }
        };
        let flags = reading.options();
        assert_eq!(waits(&must(&flags).0), waits(&instance), "{text}\n{flags}");
        let again = File::new("t.csv", &*text).instance_like(Some(&reading), &Options::default());
        let again = again.unwrap_or_else(|error| panic!("{text}\n{flags}\n{error}")).value.0;
        assert_eq!(
            (waits(&again), again.clock()),
            (waits(&instance), instance.clock()),
            "{text}\n{flags}"
        );
        read += 1;
    }
    assert!(asked > count / 10 && read > count / 2, "{asked} {read}");
}
