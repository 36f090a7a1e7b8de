use super::*;

const BITS: Column = Column::new("bits", "bits", "Bits of memory.");
const SHARE: Column = Column::new("share_percent", "share %", "A share.").decimals(1);

fn example() -> Comparison {
    let mut table = Comparison::new("example", "An example", &[BITS, SHARE]);
    table.input = "<a>&b.266".into();
    table.fact(Column::new("blocks", "blocks", "Blocks seen."), 3);
    table.rows.push(Row::new("h266", true).with(BITS, 1200).with(SHARE, Value::percent(1, 8)));
    table.rows.push(Row::new("=1+1,\"<b>\"", false).with(SHARE, Value::percent(1, 0)));
    table.rows[1].remark = Some("no <blocks>".into());
    table
}

#[test]
fn text_aligns_figures_and_labels_what_is_not_standard() {
    let text = example().to_string();
    let expected = "An example: <a>&b.266\nblocks 3\n\n\
        variant     status        bits  share %\n\
        h266        H.266         1200     12.5\n\
        =1+1,\"<b>\"  non-standard     -        -\n\n\
        =1+1,\"<b>\": no <blocks>\n";
    assert!(text.starts_with(expected), "{text}");
}

#[test]
fn json_gives_every_variant_every_key() {
    let json = serde_json::to_value(example()).unwrap();
    assert_eq!(json["blocks"], 3);
    assert_eq!(
        json["variants"][0],
        serde_json::json!({ "name": "h266", "standard": true, "bits": 1200, "share_percent": 12.5, "remark": null })
    );
    assert_eq!(json["variants"][1].get("bits"), Some(&serde_json::Value::Null));
}

#[test]
fn names_stay_text_in_csv_and_html() {
    let csv =
        "name,standard,bits,share_percent,remark\nh266,true,1200,12.5,\n\"'=1+1,\"\"<b>\"\"\",false,,,no <blocks>\n";
    assert_eq!(example().to_csv(), csv);
    let html = example().to_html();
    assert!(html.contains("&lt;a&gt;&amp;b.266") && html.contains("no &lt;blocks&gt;") && !html.contains("<b>"));
}
