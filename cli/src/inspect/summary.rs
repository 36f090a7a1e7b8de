//! A stream at a glance.

use std::collections::BTreeMap;
use std::fmt::{self, Display};

use hw266_model::input::StreamInfo;
use hw266_model::observe::{CodingUnitInfo, Interest, Observer, SliceInfo, Tool};
use hw266_model::{Event, NalType, NalUnit, PictureInfo};
use serde::{Serialize, Serializer};

use crate::args::Source;
use crate::decoding::Tally;
use crate::formats::{Formats, FrameRate};
use crate::report::Table;

#[derive(Default, Serialize)]
pub struct Summary {
    stream: String,
    container: String,
    #[serde(flatten)]
    pub tally: Tally,
    formats: Formats,
    frame_rate: Option<FrameRate>,
    /// Each different one, in order of first appearance.
    sequences: Vec<Sequence>,
    slices: BTreeMap<String, u64>,
    #[serde(serialize_with = "by_name")]
    nal_units: BTreeMap<NalType, NalCount>,
    coding_units: u64,
    /// The coding units that use each tool.
    #[serde(serialize_with = "by_name")]
    tools: BTreeMap<Tool, u64>,
}

#[derive(Default, Serialize)]
struct NalCount {
    count: u64,
    bytes: u64,
}

#[derive(PartialEq, Serialize)]
struct Sequence {
    profile: String,
    profile_idc: u8,
    tier: &'static str,
    level: String,
    ctu_size: i32,
    fields: bool,
}

fn by_name<S: Serializer>(map: &BTreeMap<impl Display, impl Serialize>, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(map.iter().map(|(key, value)| (key.to_string(), value)))
}

impl Sequence {
    fn of(picture: &PictureInfo) -> Self {
        let profile = match picture.profile_idc {
            1 => "Main 10".into(),
            65 => "Main 10 Still Picture".into(),
            33 => "Main 10 4:4:4".into(),
            97 => "Main 10 4:4:4 Still Picture".into(),
            17 => "Multilayer Main 10".into(),
            49 => "Multilayer Main 10 4:4:4".into(),
            other => format!("general_profile_idc {other}"),
        };
        Self {
            profile,
            profile_idc: picture.profile_idc,
            tier: if picture.high_tier { "High" } else { "Main" },
            level: format!("{}.{}", picture.level_idc / 16, picture.level_idc % 16 / 3),
            ctu_size: picture.ctb_size,
            fields: picture.is_field,
        }
    }
}

impl Summary {
    pub fn new(source: &Source, stream: &StreamInfo) -> Self {
        Self { stream: source.to_string(), container: stream.container.to_string(), ..Self::default() }
    }

    pub fn event(&mut self, event: &Event, stream: &StreamInfo) {
        match event {
            Event::Decoded(picture, _) => {
                self.frame_rate.get_or_insert_with(|| FrameRate::of(picture, stream));
                let sequence = Sequence::of(picture);
                if !self.sequences.contains(&sequence) {
                    self.sequences.push(sequence);
                }
            }
            Event::Output(picture) => self.formats.count(picture.format()),
            _ => {}
        }
    }
}

impl Observer for Summary {
    fn wants(&self, interest: Interest) -> bool {
        interest == Interest::Blocks
    }

    fn nal_unit(&mut self, unit: &NalUnit) {
        let nal_type = unit.header().map_or(NalType::Reserved, |header| header.nal_type);
        let total = self.nal_units.entry(nal_type).or_default();
        total.count += 1;
        total.bytes += unit.bytes.len() as u64;
    }

    fn slice(&mut self, slice: &SliceInfo) {
        *self.slices.entry(slice.slice_type.to_string()).or_default() += 1;
    }

    fn coding_unit(&mut self, unit: &CodingUnitInfo) {
        self.coding_units += 1;
        for tool in unit.tools {
            *self.tools.entry(tool).or_default() += 1;
        }
    }
}

impl Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fact = |name: &str, value: &dyn Display| writeln!(f, "{name:<12}{value}");
        fact("Stream", &format_args!("{} ({})", self.stream, self.container))?;
        for Sequence { profile, tier, level, ctu_size, fields, .. } in &self.sequences {
            let fields = if *fields { ", field pictures" } else { "" };
            fact("Sequence", &format_args!("{profile}, {tier} tier, level {level}, CTU {ctu_size}{fields}"))?;
        }
        fact("Output", &self.formats)?;
        if let Some(frame_rate) = &self.frame_rate {
            fact("Frame rate", frame_rate)?;
        }
        fact(
            "Decoded",
            &format_args!("{}; {}", crate::report::count(self.tally.pictures, "picture"), self.tally.checks()),
        )?;
        let slices: Vec<_> = self.slices.iter().map(|(slice_type, count)| format!("{count} {slice_type}")).collect();
        fact("Slices", &slices.join(", "))?;

        let mut units = Table::new(&["NAL unit type", "count", "bytes"]);
        for (nal_type, total) in &self.nal_units {
            units.row(&[nal_type, &total.count, &total.bytes]);
        }
        let mut tools = Table::new(&["tool", "coding units", "share"]);
        for (tool, &count) in &self.tools {
            tools.row(&[tool, &count, &format!("{:.1}%", 100.0 * count as f64 / self.coding_units as f64)]);
        }
        write!(f, "\n{units}\n\n{tools}")
    }
}
