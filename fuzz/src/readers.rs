//! Feeds the readers files that are nearly right, and reads back what the command writes.

use arbitrary::{Result, Unstructured};
use precoord::Budget;
use precoord_cli::draw::{Scene, dot, gantt, svg};
use precoord_cli::held::with::With;
use precoord_cli::instance::Instance;
use precoord_cli::keep::{Old, Options, keep};
use precoord_cli::lineage::Lineage;
use precoord_cli::loaded::Loaded;
use precoord_cli::read::solution::Solution;
use precoord_cli::read::{self, DateOrder, Format, LetterCase, Source, TableOptions};
use precoord_cli::report::{self, Descent, Finding, Provenance, json, prose};

#[path = "../../cli/tests/edits/invariant.rs"]
mod edits;

const FILES: [(Format, &str); 16] = [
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
    (Format::Xes, include_str!("../../cli/tests/cases/files/xes-1.xes")),
    (Format::Jsp, include_str!("../../cli/tests/cases/files/taillard-1.jsp")),
    (Format::Jsp, include_str!("../../cli/tests/cases/files/collection-1.jsp")),
    (Format::Jsp, "2 2 1\n2 1 1 7 1 2 8\n2 1 2 9 1 1 6\n"),
    (Format::Jsp, "# tiny\n2 2\n0 1 1 2\n1 3 0 4\n"),
    (Format::Graph, "% tiny\n4 5 0\n2 3\n1\n\n4 1\n"),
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

fn damaged(text: &[u8], bytes: &mut Unstructured) -> Result<Option<Source>> {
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
    Ok(Source::decode(&file, None).ok())
}

/// No file makes a reader panic or hang, and what is written is read back the same. What is said of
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
    let options = TableOptions {
        date_order: *bytes.choose(&[None, None, Some(DateOrder::Mdy), Some(DateOrder::Ymd)])?,
        letter_case: *bytes.choose(&[None, Some(LetterCase::Ignore), Some(LetterCase::Keep)])?,
        ..TableOptions::default()
    };
    let Some(source) = damaged(text.as_bytes(), bytes)? else { return Ok(()) };
    let _ = read::digraph::weights(&source, 3);
    match read::parse_instance(&source, format, &options) {
        Ok(instance) if instance.tasks.len() <= 1000 => round_trip(&instance, bytes),
        _ => Ok(()),
    }
}

fn round_trip(instance: &Instance, bytes: &mut Unstructured) -> Result<()> {
    let mut memory = Vec::new();
    let Ok(mut loaded) = Loaded::new(instance, &mut memory) else { return Ok(()) };
    let (finding, mut witness) = (Finding::of(&mut loaded, Budget::DEFAULT), Vec::new());
    json::check(&mut witness, instance, &finding).unwrap();
    if let Finding::Deadlock { plans, .. } = &finding {
        assert_eq!(
            read::plans::parse(&Source::decode(&witness, None).unwrap(), instance).unwrap(),
            plans.concat()
        );
    }
    let (mut converted, mut shown) = (Vec::new(), Vec::new());
    report::instance::write(&mut converted, instance).unwrap();
    let source = Source::decode(&converted, None).unwrap();
    let again = read::parse_instance(&source, None, &TableOptions::default()).unwrap();
    assert_eq!(Lineage::first(&again, &[], "").edition, Lineage::first(instance, &[], "").edition);
    prose::check(&mut shown, &loaded, &finding).unwrap();
    let scenes = [Scene::of_tasks(&mut loaded), Scene::of_agents(&mut loaded).unwrap()];
    shown.extend([svg::render(&scenes), dot::render(&scenes[0])].concat().bytes());

    loaded.coordination.dp_star();
    let (provenance, mut solution) = (
        Provenance {
            method: "dp-star",
            is_minimal: false,
            changes: None,
            descent: Descent::First(String::new()),
        },
        Vec::new(),
    );
    let (finish, schedule) = (loaded.finish(None).unwrap(), loaded.schedule(quick()).unwrap());
    assert!(finish.lower_bound <= Some(schedule.makespan) && schedule.makespan <= finish.latest);
    json::solution(&mut solution, &loaded, &provenance, &finish).unwrap();
    prose::solution(&mut shown, &loaded, &provenance, Some(&finish), prose::Extent::All).unwrap();
    let lanes = (0..instance.agents.len().min(2)).map(|agent| Scene::of_agent(&mut loaded, agent));
    shown.extend(Vec::from_iter(lanes).chunks(1).map(svg::render).collect::<String>().bytes());
    shown.extend(gantt::render(instance, &schedule).bytes());
    assert!(
        !String::from_utf8(shown)
            .unwrap()
            .contains(|letter: char| letter.is_control() && letter != '\n')
    );

    let (source, pairs) = (Source::decode(&solution, None).unwrap(), loaded.coordination.pairs());
    let parsed = Solution::parse(&source).unwrap();
    loaded.constrain(&parsed.constraints(instance).unwrap()).unwrap();
    assert_eq!(loaded.coordination.pairs(), pairs);
    let stored = parsed.stored().unwrap().unwrap().instance;
    assert!(stored.agents == instance.agents && stored.tasks == instance.tasks);

    if let Some(source) = damaged(&solution, bytes)? {
        let (mut renamed, mut memory) = (instance.clone(), Vec::new());
        if let Ok(with) = With::parse(&source, &mut renamed) {
            let _ = with.apply(&mut Loaded::new(&renamed, &mut memory).unwrap());
        }
        if let Ok(old) = Old::parse(&source, &mut renamed) {
            let _ = keep(&renamed, &old, &Options::default(), |_| ());
        }
    }
    if let Some(source) = damaged(&witness, bytes)? {
        let _ = read::plans::parse(&source, instance);
    }
    Ok(())
}

fn quick() -> precoord::SearchOptions {
    let mut options = precoord::SearchOptions::default();
    options.effort = 0;
    options
}
