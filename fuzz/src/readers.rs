//! Feeds the readers files that are nearly right, and reads back what is written.

use std::collections::{BTreeMap, BTreeSet};

use arbitrary::{Result, Unstructured};
use precoord::{Budget, Deadline};
use precoord_host::{
    Coordinator, Finding, Fit, KeepOptions, Method, Rulebook, SolveOptions, Stored, Update,
};
use precoord_read::{DateOrder, File, Format, Instance, LetterCase, Options, Parsed};

#[path = "../../host/tests/edits/invariant.rs"]
mod edits;

const FILES: [(Format, &str); 25] = [
    (Format::Json, include_str!("../../examples/clinic.json")),
    (
        Format::Json,
        r#"{"version":1,"agents":[{"name":"<a\u001b>","tasks":["\"",7]},{"name":"plans","tasks":["é\n","x"]}],"precedences":[["\"","x"],["é\n",7]]}"#,
    ),
    (Format::Csv, "Week 3\n\ntask,agent,after\na,A,\nb,B,a\nc,B,-\n\"d, e\",A,\"c; b\"\n"),
    (
        Format::Csv,
        "Case ID;org:group;Timestamp\n1;A;01/02/2024 10:00\n1;B;13/02/2024 1:00 PM\n2;B;3 March 24\n2;A;2024-03-04T10:00:00\n",
    ),
    (Format::Csv, "job\tmachine\tstep\n1\tA\t1,5\n1\tB\t2\n2\tB\t1\n2\tA\t1.000\n"),
    (Format::Csv, include_str!("../../cli/tests/cases/files/lifecycle-1.csv")),
    (Format::Csv, include_str!("../../cli/tests/cases/files/summary-1.csv")),
    (Format::Csv, include_str!("../../cli/tests/cases/files/jira-1.csv")),
    (
        Format::Csv,
        "Job,Name,Parent,WBS,Resources,After\n1,a,,1,,\n1,b,a,1.1,\"A[5%]\",\"[3FS+1d]\"\n2,c,,2,B,\n2,d,b,2.1,A,1\n",
    ),
    (Format::Csv, "\"case\" \"unit\" \"time\" \"op\"\n\"1\" p A 23:30 1.9\n\"2\" p B 23:45 1.10\n"),
    (Format::Csv, include_str!("../../cli/tests/cases/exports/blankcase-1.csv")),
    (Format::Csv, include_str!("../../cli/tests/cases/exports/byend-1.csv")),
    (Format::Csv, include_str!("../../cli/tests/cases/exports/hint-1.csv")),
    (Format::Csv, include_str!("../../cli/tests/cases/exports/sameid-1.csv")),
    (Format::Csv, "Nr,Wer,Vor,Art,Dauer\n1,A,,,1 d\n2,B,1,FS,2 h\n3,A,\"1,2\",\"SS,FS\",1 wk\n"),
    (
        Format::Csv,
        "task,agent,after,minutes,Lag\na,A,,5,\nx,,a+50%,2 edays,1\nb,B,\"x,aFS-1h\",1.5,3; 4\n",
    ),
    (Format::Csv, "job,step,machine,minutes\nj,1,A,5\nj,2,,7\nj,3,A,5\nj,4,,1d\nj,5,B,2\n"),
    (
        Format::Json,
        r#"{"agents":[{"name":"A","tasks":["a","b"],"hours":{"open":[[2,9]],"every":8},"closed":[[3,4.5]]}],"precedences":[["a","b"]],"lags":[["a","b",7]],"durations":{"a":3,"b":0}}"#,
    ),
    (Format::Xes, include_str!("../../cli/tests/cases/exports/instant-1.xes")),
    (Format::Xes, include_str!("../../cli/tests/cases/files/xes-1.xes")),
    (Format::Jsp, include_str!("../../cli/tests/cases/files/taillard-1.jsp")),
    (Format::Jsp, include_str!("../../cli/tests/cases/files/collection-1.jsp")),
    (Format::Jsp, "2 2 1\n2 1 1 7 1 2 8\n2 1 2 9 1 1 6\n"),
    (Format::Jsp, "# tiny\n2 2\n0 1 1 2\n1 3 0 4\n"),
    (Format::Graph, "% tiny\n4 5 0\n2 3\n1\n\n4 1\n"),
];
const AGENTS: [&str; 2] = [
    "agent,hours,closed\n*,\"22:00-06:00, 9am-5pm\",10:00-11:00\nA,always,\n",
    "agent;hours;closed\n*;0-4, 5-8 every 9;3-7\n",
];
const PIECES: [&str; 20] = [
    "\n",
    "\r\n",
    "\"",
    ",",
    ";",
    "\t",
    " ",
    "[",
    "{",
    "\\",
    "\u{FEFF}",
    "é",
    "0",
    "99",
    "99999999999",
    "-",
    ":",
    "+01:00",
    "z",
    "sept",
];

fn damaged(text: &[u8], bytes: &mut Unstructured) -> Result<File> {
    let mut file = text.to_vec();
    for _ in 0..bytes.int_in_range(0..=3)? {
        let start = bytes.int_in_range(0..=file.len())?;
        let end = (start + bytes.int_in_range(0..=4)?).min(file.len());
        let length = bytes.int_in_range(0..=24)?;
        let new = match bytes.int_in_range(0..=3)? {
            0 => Vec::new(),
            1 => bytes.choose(&PIECES)?.as_bytes().to_vec(),
            2 => file[start..].iter().take(length).copied().collect(),
            _ => bytes.bytes(length.min(bytes.len()))?.to_vec(),
        };
        file.splice(start..end, new);
    }
    if bytes.ratio(1, 8)? {
        file = String::from_utf8_lossy(&file).encode_utf16().flat_map(u16::to_le_bytes).collect();
    }
    Ok(File::new("damaged", file))
}

/// No file makes a reader panic or hang, and what is written is read back the same. The answers that a
/// refusal proposes lift it, and a kept reading gives the same instance. What is said of
/// a stored solution stays true when the instance is edited.
pub fn readers(bytes: &mut Unstructured) -> Result<()> {
    match bytes.int_in_range(0..=7)? {
        0 => edits::task_tables(bytes),
        1 => edits::event_logs(bytes),
        _ => damaged_files(bytes),
    }
}

fn damaged_files(bytes: &mut Unstructured) -> Result<()> {
    let &(format, text) = bytes.choose(&FILES)?;
    let format = if bytes.ratio(1, 16)? {
        bytes.choose(&FILES).map(|file| file.0).ok().filter(|&other| other != format)
    } else {
        Some(format)
    };
    let mut options = Options::default();
    options.format = format;
    options.date_order =
        *bytes.choose(&[None, None, Some(DateOrder::Mdy), Some(DateOrder::Ymd)])?;
    options.letter_case =
        *bytes.choose(&[None, Some(LetterCase::Ignore), Some(LetterCase::Keep)])?;
    if bytes.ratio(1, 4)? {
        options.agents = damaged(bytes.choose(&AGENTS)?.as_bytes(), bytes)?
            .agents()
            .ok()
            .map(|table| table.value);
    }
    let file = damaged(text.as_bytes(), bytes)?;
    let _ = file.clone().weights(&File::new("three", "3 0 0").graph().unwrap().value);
    let (instance, reading) = match file.clone().instance_like(None, &options) {
        Ok(parsed) => parsed.value,
        Err(error) => {
            if let Some(answers) = error.likeliest_answers() {
                let mut answers = answers.clone();
                answers.format = answers.format.or(options.format);
                answers.date_order = answers.date_order.or(options.date_order);
                answers.letter_case = answers.letter_case.or(options.letter_case);
                file.instance(&answers).expect("the answers settle all");
            }
            return Ok(());
        }
    };
    let (mut flags, mut plain) = (reading.options(), Options::default());
    (flags.format, plain.format) = (format, format);
    assert_eq!(content(&file.clone().instance(&flags).unwrap().value), content(&instance));
    assert_eq!(
        content(&file.instance_like(Some(&reading), &plain).unwrap().value.0),
        content(&instance)
    );
    if instance.task_count() <= 1000 { round_trip(&instance, bytes) } else { Ok(()) }
}

/// Each agent's tasks and hours, and the precedences with their lags, by name.
fn content(instance: &Instance) -> impl PartialEq + std::fmt::Debug {
    let tasks = instance.tasks_by_agent().concat().into_iter();
    let pairs = instance
        .precedences()
        .iter()
        .map(|&(one, other)| [one, other].map(|task| instance.name(task)));
    (
        Vec::from_iter(instance.agents()),
        Vec::from_iter((0..instance.agent_count()).map(|agent| instance.working_time(agent))),
        BTreeMap::from_iter(instance.lags().map(|((one, other), _)| {
            ([one, other].map(|task| instance.name(task)), instance.lag(one, other))
        })),
        Vec::from_iter(tasks.map(|task| (instance.name(task), instance.owner(task)))),
        BTreeSet::from_iter(pairs),
    )
}

fn round_trip(instance: &Instance, bytes: &mut Unstructured) -> Result<()> {
    let Ok(mut rulebook) = Rulebook::new(instance.clone()) else { return Ok(()) };
    let mut converted = Vec::new();
    instance.write_json(&mut converted).unwrap();
    let again = File::new("converted", converted).instance(&Options::default()).unwrap().value;
    assert_eq!(content(&again), content(instance));

    if let Finding::Deadlock { plans, .. } = rulebook.check(Budget::DEFAULT, &()) {
        let names = |plan: &Vec<usize>| plan.iter().map(|&task| instance.name(task)).collect();
        let by_agent = instance.agents().map(String::from).zip(plans.iter().map(names));
        let witness = serde_json::Value::Object(by_agent.collect()).to_string();
        let mut read = File::new("plans", witness.as_str()).plans(instance).unwrap().value;
        read.sort_by_key(|&task| instance.owner(task));
        assert_eq!(read, plans.concat());
        let _ = damaged(witness.as_bytes(), bytes)?.plans(instance);
    }

    let (mut options, mut json) = (SolveOptions::default(), Vec::new());
    options.search = options.search.with_effort(0);
    options.method = bytes.choose(&[Method::DpStar, Method::Within(Deadline::Never)])?.clone();
    // Times may raise a question, lack a first date, or add up to too much.
    let may_refuse = instance.has_working_times()
        || instance.lags().len() > 0
        || !instance.time_questions().is_empty();
    let solved =
        rulebook.solve(&options, &()).and_then(|mut solution| Ok((solution.finish()?, solution)));
    let (finish, mut solution) = match solved {
        Err(_) if may_refuse => return Ok(()),
        solved => solved.unwrap(),
    };
    assert!(finish.lower_bound <= finish.best_makespan.or(Some(finish.latest)));
    assert!(finish.lower_bound <= Some(finish.latest));
    solution.write_json(&mut json).unwrap();

    let stored = Stored::read(File::new("solution", &json[..])).unwrap().value;
    let Ok(Fit::Applied(applied)) = stored.apply(instance.clone(), &()) else {
        panic!("a solution fits its instance")
    };
    assert_eq!(applied.rulebook.all_rules(), solution.rulebook().all_rules());
    applied.handout(&()).unwrap();

    // A solution that has followed progress has every key.
    let mut coordinator =
        Coordinator::new(Stored::read(File::new("solution", &json[..])).unwrap().value).unwrap();
    let names = Vec::from_iter((0..instance.task_count().min(3)).map(|task| instance.name(task)));
    let progress = serde_json::json!({"finished": names}).to_string();
    if bytes.arbitrary()? && coordinator.take_progress(damaged(progress.as_bytes(), bytes)?).is_ok()
    {
        let store = |next: &[u8]| {
            json = next.into();
            Ok(())
        };
        coordinator.round(instance.clone(), &KeepOptions::default(), &(), store).unwrap();
    }
    if let Ok(Parsed { value: stored, .. }) = Stored::read(damaged(&json, bytes)?) {
        let _ = stored.clone().apply(instance.clone(), &());
        let _ = Update::new(stored.clone(), instance.clone())
            .and_then(|update| update.keep(&KeepOptions::default(), &()));
        if let Ok(mut coordinator) = Coordinator::new(stored) {
            let _ = (coordinator.status(instance.clone()), coordinator.briefs(&()));
            let _ = coordinator.round(instance.clone(), &KeepOptions::default(), &(), |_| Ok(()));
        }
    }
    Ok(())
}
