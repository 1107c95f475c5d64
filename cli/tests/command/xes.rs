use std::io::Write;

use flate2::Compression;
use flate2::write::GzEncoder;
use serde_json::json;

use crate::convert;

fn event(resource: &str, more: &str) -> String {
    format!("<event><string key=\"org:resource\" value=\"{resource}\"/>{more}</event>\n")
}

fn at(hour: u8) -> String {
    format!("<date key=\"time:timestamp\" value=\"2025-01-01T{hour:02}:00:00Z\"/>")
}

fn log(traces: &[(&str, &[String])]) -> String {
    let trace = |(name, events): &(&str, &[String])| {
        format!(
            "<trace>\n{}<string key=\"concept:name\" value=\"{name}\"/></trace>\n",
            events.concat()
        )
    };
    let defaults = r#"<global scope="event"><string key="org:group" value="UNKNOWN"/></global>"#;
    format!(
        "<log xmlns=\"http://www.xes-standard.org/\">{defaults}\n{}</log>",
        String::from_iter(traces.iter().map(trace))
    )
}

fn gzipped(bytes: &[u8]) -> Vec<u8> {
    let mut packer = GzEncoder::new(Vec::new(), Compression::fast());
    packer.write_all(bytes).unwrap();
    packer.finish().unwrap()
}

#[test]
fn a_log_reads_the_same_packed_renamed_or_in_another_encoding() {
    let nested = r#"<string key="concept:name" value="x &amp; y"><string key="org:resource" value="Z"/></string>"#;
    let text =
        log(&[("p", &[event("Zoë", &at(9)), event("", &at(10)), event("A", &(at(8) + nested))])]);
    let plain = convert("a.xes", &text, "");
    assert_eq!(plain.instance(), "Zoë: p.2 | A: p.1 | p.1<p.2");
    let plain = plain.remarks(&["3 rows of 1 case", "left out 1 row (line 4)"]).json(0);
    assert_eq!(plain["labels"]["p.1"], json!("x & y, 2025-01-01T08:00:00Z"));
    let declared = format!("<?xml version=\"1.0\" encoding=\"ISO-8859-2\"?>{text}");
    for (name, bytes) in [
        ("a.XES.gz", gzipped(text.as_bytes())),
        ("download", gzipped(text.as_bytes())),
        ("a.xml", encoding_rs::ISO_8859_2.encode(&declared).0.into()),
    ] {
        assert_eq!(convert(name, bytes, "").json(0), plain, "{name}");
    }
}

#[test]
fn each_trace_is_a_case_and_is_taken_as_written_if_times_are_missing() {
    let events = [event("A", &at(9)), event("B", "")];
    let outcome =
        convert("a.xes", log(&[("p", &events), ("p", &events[1..]), ("", &events[..1])]), "");
    assert_eq!(outcome.instance(), "A: p.1 #3.1 | B: p.2 p#2.1 | p.1<p.2");
    outcome.remarks(&["no time for 2 events (line 4", "numbered 2 traces"]);
}

#[test]
fn a_damaged_log_is_refused() {
    let text = log(&[("p", &[event("A", ""), event("B", "")])]);
    let packed = gzipped(text.as_bytes());
    for (bytes, parts) in [
        (text.replace("</log>", "").into_bytes(), &["line 6", "cut short"][..]),
        (text.replacen("</event>", "", 1).into_bytes(), &["line 4", "out of place"]),
        (text.replace("org:resource", "cost").into_bytes(), &["agents", "--agent-column"]),
        (text.replace("\"A\"", "\"&big;\"").into_bytes(), &["line 3", "big"]),
        (b"<Project/>".to_vec(), &["expected an XES log"]),
        (packed[..packed.len() - 9].to_vec(), &["gzip"]),
    ] {
        convert("a.xes", bytes, "").refuses(parts);
    }
}

#[test]
fn a_small_file_that_unpacks_to_too_much_is_refused() {
    convert("a.xes.gz", gzipped(&[b' '; 1 << 20]).repeat(513), "")
        .refuses(&["unpacks to more than the limit of 512 MiB"]);
}
