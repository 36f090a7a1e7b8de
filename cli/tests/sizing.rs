//! `arch`, `sim` and `size` as commands.

mod common;

use std::fs;
use std::path::Path;
use std::process::Command;

use common::Run;
use common::desk::Desk;
use hw266_vectors::streams::TOUR;
use serde_json::Value;

/// A desk with `tour.266`.
fn tour_desk() -> Desk {
    let desk = Desk::new();
    desk.write("tour.266", TOUR.bytes);
    desk
}

impl Desk {
    /// No Verilator is on its path.
    fn bare(&self, words: &str) -> Command {
        let mut command = self.hw266(words);
        command.env("PATH", "");
        command
    }

    fn json(&self, words: &str) -> Value {
        self.bare(words).arg("--json").run().exits(0).json()
    }
}

fn items<'a>(document: &'a Value, key: &str) -> impl Iterator<Item = &'a Value> + use<'a> {
    document[key].as_array().unwrap().iter()
}

fn buffer(document: &Value, name: &str, key: &str) -> u64 {
    items(document, "buffers").find(|buffer| buffer["name"] == name).unwrap()[key].as_u64().unwrap()
}

#[test]
fn sim_reports_the_same_run_in_every_form() {
    let desk = tour_desk();
    let document = desk.json("sim tour.266 --csv tour.csv");
    let cycles = document["cycles"].as_u64().unwrap();
    let calibrated: Vec<_> =
        items(&document, "stages").filter(|it| it["calibrated"] == true).map(|it| &it["name"]).collect();
    assert_eq!(calibrated, ["motion", "fetch", "inter", "residual", "recon", "deblocking", "sao", "alf"]);
    assert!(document["required_mhz"].as_f64() < document["worst_required_mhz"].as_f64());
    assert_eq!(items(&document, "by_picture").map(|it| it["cycles"].as_u64().unwrap()).sum::<u64>(), cycles);

    let csv = desk.read("tour.csv");
    assert_eq!(
        csv.lines().skip(1).map(|row| row.split(',').nth(5).unwrap().parse::<u64>().unwrap()).sum::<u64>(),
        cycles
    );
    desk.bare("sim -").run_with(TOUR.bytes).exits(0).prints(&format!("cycles      {cycles}:")).prints("HOLDS");
    assert_eq!(desk.json("sim --frames 2")["pictures"], 2);
}

#[test]
fn threads_change_no_figure_even_after_damage() {
    let desk = tour_desk();
    let mut damaged = TOUR.bytes.repeat(3);
    damaged[TOUR.bytes.len() * 5 / 4..][..64].fill(0x55);
    desk.write("damaged.266", damaged);
    for words in ["sim tour.266", "size tour.266", "sim damaged.266"] {
        let [one, three] = [1, 3].map(|threads| desk.bare(&format!("{words} --json --threads {threads}")).run().json());
        assert!(one == three && one["required_mhz"].is_number(), "{words}");
    }
}

#[test]
fn a_printed_preset_is_the_preset_in_any_encoding() {
    let desk = tour_desk();
    let text = desk.bare("arch asic-4k60").run().exits(0).text();
    let windows = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    let utf16: Vec<u8> = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let expected = desk.json("arch asic-4k60");
    for bytes in [text.as_bytes(), windows.as_bytes(), &utf16] {
        desk.write("mine.toml", bytes);
        assert_eq!(desk.json("arch mine.toml"), expected);
    }
    assert_eq!(desk.json("sim --arch mine.toml")["cycles"], desk.json("sim --arch asic-4k60")["cycles"]);
}

#[test]
fn a_bad_request_is_refused_and_loses_nothing() {
    let desk = tour_desk();
    desk.write("bad.toml", "[cache]\nkib = 24\n");
    desk.write("mono.toml", "[limits]\nchroma_format = '4:0:0'\n");
    desk.write("wide.toml", "recon.lanes = 8\n");
    desk.write("other.266", TOUR.bytes);
    desk.write("empty.toml", "");
    let cases = [
        ("sim --arch empty.toml", "empty.toml: the file is empty"),
        ("sim --arch bad.toml", "bad.toml: line 2: cache.kib must be a power of two"),
        ("size --arch asic-4k", "did you mean \"asic-4k60\"?"),
        ("sim --arch mono.toml", "limits.chroma_format = \"4:0:0\""),
        ("size --sweep cache.kb=8,16", "did you mean \"kib\"?"),
        ("size --sweep cache.kib=8,9", "did you mean 16?"),
        ("size --sweep cache.kib", "write a key"),
        ("size --level 5.3", "the levels are"),
        ("size --minimise --level 2", "beyond level 2"),
        ("size --minimise --csv", "add -o"),
        ("sim --csv tour.266", "would overwrite tour.266"),
        ("size --html tour.266 other.266", "would overwrite tour.266"),
        ("size other.266 tour.266 --minimise -o tour.266", "is the input"),
        ("size --arch wide.toml --minimise -o wide.toml", "is the input"),
    ];
    for (words, message) in cases {
        desk.bare(words).run().exits(2).says(message);
    }
    assert_eq!(fs::read(desk.path("tour.266")).unwrap(), TOUR.bytes);
}

#[test]
fn verify_gives_the_cycles_of_the_model_and_keeps_to_the_architecture() {
    let desk = tour_desk();
    desk.write("mono.toml", "limits.chroma_format = '4:0:0'");
    desk.write("wide.toml", "recon.lanes = 8");
    let verify = |words: &str| {
        let mut command = desk.bare(&format!("verify --frames 2 {words}"));
        command.env("HW266_CACHE_DIR", Path::new(env!("CARGO_TARGET_TMPDIR")).join("simulators"));
        command.env("PATH", std::env::var_os("PATH").unwrap()).run()
    };
    let block = &verify("--block residual --json").exits(0).json()["blocks"][0];
    let total = |key: &str| items(block, "cycles_by_picture").map(|it| it[key].as_u64().unwrap()).sum::<u64>();
    assert_eq!((&block["cycles"], &block["model_cycles"]), (&total("rtl").into(), &total("model").into()));
    verify("--block residual --arch default").exits(0).prints("residual needs").prints(&total("model").to_string());
    verify("--block residual --arch mono.toml").exits(2).says("limits.chroma_format");
    verify("--block residual --arch wide.toml").exits(2).says("the RTL has 4 lanes");
}

#[test]
fn a_damaged_stream_fails_and_a_missed_target_does_not() {
    let desk = tour_desk();
    desk.write("cut.266", &TOUR.bytes[..TOUR.bytes.len() - 700]);
    assert_eq!(desk.bare("sim cut.266 --json").run().exits(1).json()["passed"], false);
    desk.write("slow.toml", "target.clock_mhz = 5");
    desk.bare("sim --arch slow.toml").run().exits(0).prints("MISSES");
    desk.bare("size --arch slow.toml --minimise -o none.toml").run().exits(1).says("no buffers hold");
    assert!(!desk.path("none.toml").exists());
}

#[test]
fn size_goes_by_the_level_that_is_given_or_else_by_that_of_the_streams() {
    let desk = tour_desk();
    let given = desk.json("size --level 4.1 --profile main10");
    assert_eq!((buffer(&given, "ibc", "bits"), buffer(&given, "dpb", "bits")), (245_760, 8 * 2_228_224 * 24));
    assert_eq!(desk.json("size tour.266")["settings"]["limits.level"], "6.2");
    assert_eq!(desk.json("size tour.266 --arch default")["settings"]["limits.level"], "4.1");

    desk.write("wide.toml", "extends = 'minimal'\n[choices]\nwidth = 1152\nheight = 16");
    desk.bare("gen --recipe wide.toml --seed 1 -o wide.266").run().exits(0);
    desk.bare("size tour.266 wide.266 --level 1").run().exits(1).says("motion-line: the peak of");
}

#[test]
fn a_sweep_reads_its_stream_once_and_gives_what_single_runs_give() {
    let desk = tour_desk();
    let mut command = desk.bare("size - --json --sweep buffers.sample_vpdus=1,16 --sweep buffers.commands=8192,16384");
    let document = command.run_with(TOUR.bytes).exits(0).json();
    assert_eq!(items(&document, "sweep").map(|point| &point["pareto"]).collect::<Vec<_>>()[2..], [true, false]);
    desk.write("one.toml", "buffers = { sample_vpdus = 1, commands = 16384 }");
    assert_eq!(document["sweep"][1]["cycles"], desk.json("sim --arch one.toml")["cycles"]);
    assert_eq!(document["sweep"][1]["bits"], desk.json("size --arch one.toml")["on_chip_bits"]);
}

#[test]
fn the_verdict_says_how_much_rests_on_estimates() {
    let desk = tour_desk();
    desk.write("slow.toml", "entropy.context_bins = 0.05\nwrite_back.lanes = 1");
    desk.write("wide.toml", "motion.lanes = 2\ninter.lanes = 8\nrecon.lanes = 8\nalf.lanes = 8");
    desk.write("every.toml", "target.every_picture = true");
    let number = |document: &Value, key: &str| document[key].as_f64().unwrap();
    let [usual, slow, wide, every] = ["default", "slow.toml", "wide.toml", "every.toml"]
        .map(|name| desk.json(&format!("sim tour.266 --arch {name}")));
    let loads = items(&usual, "stages").filter(|stage| stage["calibrated"] == true).map(|stage| number(stage, "load"));
    assert!((number(&usual, "estimated_share") + loads.fold(0.0, f64::max) - 1.0).abs() < 1e-9);
    // Slower estimates add to the need, and not to what is known of it.
    assert!(number(&slow, "estimated_share") > number(&usual, "estimated_share"));
    assert!((number(&slow, "calibrated_mhz") / number(&usual, "calibrated_mhz") - 1.0).abs() < 0.05);
    assert_eq!((number(&wide, "estimated_share"), number(&wide, "calibrated_mhz")), (1.0, 0.0));
    assert!(
        (number(&usual, "calibrated_mhz")..number(&every, "target_mhz")).contains(&number(&every, "calibrated_mhz"))
    );

    let size = desk.json("size tour.266 --arch default");
    let estimated = items(&size, "buffers").filter(|it| it["kind"] == "estimate").map(|it| number(it, "bits")).sum();
    assert_eq!((number(&size, "estimated_bits"), &size["estimated_share"]), (estimated, &usual["estimated_share"]));
    let of_need =
        format!("{:.0}% of that need and 2 of 10 stages are estimates", 100.0 * number(&usual, "estimated_share"));
    let of_bits = format!("of which {:.0}% are estimates", 100.0 * estimated / number(&size, "on_chip_bits"));
    desk.bare("sim tour.266").run().exits(0).prints(&of_need);
    desk.bare("size tour.266 --arch default --html page.html").run().exits(0).prints(&of_need).prints(&of_bits);
    assert!([of_need, of_bits].iter().all(|words| desk.read("page.html").contains(words)));
}

#[test]
fn a_key_whose_cost_is_not_counted_gets_no_pareto_front() {
    let desk = tour_desk();
    // More cores and wider bursts do change the bits, but by only a part of their cost.
    for (key, values) in [("inter.lanes", "4,16"), ("target.cores", "1,2"), ("dram.width", "64,256")] {
        let sweep = format!("tour.266 --frames 2 --sweep cache.kib=8,32 --sweep {key}={values}");
        for command in ["sim", "size"] {
            let document = desk.json(&format!("{command} {sweep}"));
            assert_eq!(items(&document, "sweep").filter(|point| point["pareto"].is_null()).count(), 4);
            assert_eq!(document["uncosted_keys"], serde_json::json!([key]));
        }
        let text = desk.bare(&format!("size {sweep} --html page.html --csv sweep.csv")).run().exits(0).text();
        for form in [text, desk.read("page.html")] {
            assert!(form.contains(&format!("do not count the cost of {key}")) && form.matches("Pareto").count() == 1);
            assert!(!form.contains("polyline class=\"front\""));
        }
        assert!(desk.read("sweep.csv").lines().skip(1).all(|row| row.ends_with(',')));
    }
    let pinned = "size tour.266 --frames 2 --sweep cache.kib=8,32 --sweep inter.lanes=4 --html page.html";
    assert_eq!(desk.json(pinned)["sweep"][0]["pareto"], true);
    assert!(desk.read("page.html").contains("polyline class=\"front\""));
}

#[test]
fn minimise_writes_a_smaller_architecture_that_holds() {
    let desk = tour_desk();
    let document = desk.json("size tour.266 --arch fpga-1080p --minimise -o small.toml");
    assert!(document["on_chip_bits"].as_u64() < document["minimised"]["bits_before"].as_u64());
    let again = desk.json("sim tour.266 --arch small.toml");
    assert_eq!((&again["meets_target"], &again["required_mhz"]), (&true.into(), &document["required_mhz"]));
    assert_eq!(desk.bare("size --arch fpga-1080p --minimise").run().exits(0).text(), desk.read("small.toml"));
}

/// The page as headless Chromium has parsed it.
fn in_browser(page: &Path) -> String {
    let profile = tempfile::tempdir().unwrap();
    let mut browser = Command::new(std::env::var_os("CHROMIUM").unwrap_or("chromium".into()));
    browser.args([
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-background-networking",
    ]);
    browser.args(["--disable-component-update", "--disable-sync", "--dump-dom"]);
    // Chromium refuses to start its sandbox as root.
    if std::os::unix::fs::MetadataExt::uid(&profile.path().metadata().unwrap()) == 0 {
        browser.arg("--no-sandbox");
    }
    browser.arg(format!("--user-data-dir={}", profile.path().display())).arg(page).run().exits(0).text()
}

#[test]
fn the_page_of_600_pictures_is_small_and_keeps_a_name_as_text() {
    check_page(|page| fs::read_to_string(page).unwrap().replace("&quot;", "\""));
}

#[test]
#[ignore = "needs Chromium: make test-page"]
fn a_browser_reads_the_page_the_same_way() {
    check_page(in_browser);
}

fn check_page(parse: fn(&Path) -> String) {
    let (desk, name) = (tour_desk(), "=<b id=\"own\">&amp;,.266");
    desk.write(name, TOUR.bytes.repeat(67));
    let mut command = desk.bare("sim --frames 600 --sweep cache.kib=1,64 --html page.html --csv rows.csv");
    command.arg(name).run().exits(0);
    assert!(desk.read("rows.csv").lines().nth(1).unwrap().starts_with("\"'=<b id=\"\"own\"\">&amp;,.266\",0,"));

    let page = desk.read("page.html");
    assert!(page.len() < 1 << 20 && !page.contains("<script") && !page.contains("http"));
    let parsed = parse(&desk.path("page.html"));
    assert!(parsed.contains("<h1>=&lt;b id=\"own\"&gt;&amp;amp;,.266 in default</h1>") && !parsed.contains("<b "));
    let count = |text| parsed.matches(text).count();
    assert_eq!((count("<title>picture "), count("<circle")), (600, 2));
    let shown = count("aria-label=\"heat map\"");
    assert!((3..=11).contains(&shown) && count("\"NaN") + count(" NaN") == 0, "{shown}");
    assert_eq!([count("pipeline timeline"), count("<h3>Buffer occupancy"), count("data:image/png")], [shown; 3]);
}
