//! The bit layout of what a block takes and gives.
//!
//! A block has ready/valid channels, and a channel carries beats of one layout. The SystemVerilog package, the vector
//! files and the tables in the manual all come from the declarations in [`crate::blocks`].

use std::fmt;

use hw266_model::Sample;

use crate::blocks::monitor::MakeMonitor;
use crate::memory;
use crate::ports::{Legal, Testplan};

/// The interface of a hardware block.
#[non_exhaustive]
pub struct Block {
    /// Its name on the command line.
    pub name: &'static str,
    /// The version of its layouts, as vector files record it.
    pub layout_version: u32,
    /// Its channels. The first is an input, and its first beat in a job says what the job is.
    pub channels: &'static [Channel],
    /// Whether it has an AXI4 read port, which [a memory](crate::memory) answers.
    pub reads_memory: bool,
    /// The parameters of its top module that an architecture sets.
    pub parameters: &'static [&'static str],
    pub(crate) monitor: MakeMonitor,
    pub(crate) testplan: Testplan,
}

impl fmt::Debug for Block {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Block").field(&self.name).finish()
    }
}

impl PartialEq for Block {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl Eq for Block {}

impl Block {
    /// Every block.
    pub fn all() -> &'static [&'static Self] {
        crate::blocks::ALL
    }

    /// The block with this name.
    pub fn named(name: &str) -> Option<&'static Self> {
        Self::all().iter().copied().find(|block| block.name == name)
    }

    /// The name of the module that ships for it.
    pub fn module(&self) -> String {
        format!("hw266_{}", self.name)
    }

    /// The ports that a design for this block has: clock, reset, three for each channel, and any to the memory.
    pub fn ports(&self) -> Vec<Port> {
        let inputs = ["clk_i", "rst_ni"].map(|name| Port::new(name.into(), Direction::Input, 1));
        let to_memory = memory::ports().filter(|_| self.reads_memory);
        inputs.into_iter().chain(self.channels.iter().flat_map(Channel::ports)).chain(to_memory).collect()
    }

    /// What a job has beats for: its [`channels`](Self::channels), and then any that fill the memory.
    pub fn job_channels(&self) -> impl Iterator<Item = &'static Channel> + Clone + use<> {
        self.channels.iter().chain(self.memory_channels())
    }

    pub(crate) fn memory_channels(&self) -> &'static [Channel] {
        if self.reads_memory { &memory::CHANNELS } else { &[] }
    }
}

/// Which way something flows, seen from the block.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display)]
#[strum(serialize_all = "lowercase")]
#[non_exhaustive]
pub enum Direction {
    /// Into the block.
    Input,
    /// Out of the block.
    Output,
}

/// A port of a module.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Port {
    /// Its name.
    pub name: String,
    /// Its direction.
    pub direction: Direction,
    /// Its width.
    pub bits: u32,
}

impl Port {
    pub(crate) fn new(name: String, direction: Direction, bits: u32) -> Self {
        Self { name, direction, bits }
    }
}

/// A ready/valid stream of beats.
#[derive(Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Channel {
    /// The stem of its ports, its struct and its vector file.
    pub name: &'static str,
    /// Which way its beats flow.
    pub direction: Direction,
    /// What it carries.
    pub doc: &'static str,
    /// What its beats stand for.
    pub subject: Subject,
    /// The path of the struct that declares its beats.
    beat: &'static str,
    fields: &'static [Field],
}

/// What the beats of a channel stand for, and so how a report places them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Subject {
    /// Positions in the plane of the job.
    Plane,
    /// Positions in both chroma planes.
    CbCr,
    /// Items that have no position in the picture.
    List,
    /// Rows of 4 samples from the beat's `x` and `y` on, in the plane of its `c_idx` if it has one.
    Cells,
    /// Rows of samples that have no position in the picture.
    Rows,
    /// The transform blocks of a coding unit, in all planes, as `recon` takes them.
    TransformBlocks,
    /// Syntax elements, each at its `bit_position` in the slice's data.
    Syntax,
}

impl Channel {
    pub(crate) const fn of<B: Beat>(name: &'static str, direction: Direction) -> Self {
        Self { name, direction, doc: B::DOC, subject: Subject::Plane, beat: B::PATH, fields: B::FIELDS }
    }

    pub(crate) const fn about(self, subject: Subject) -> Self {
        Self { subject, ..self }
    }

    /// The channel of an inner block, if each beat is one beat of that.
    pub fn nested(&self) -> Option<&'static Self> {
        match self.fields {
            [Field { legal: Legal::Beat(inner), .. }] => Some(inner),
            _ => None,
        }
    }

    /// Whether its beats are those of `inner`, plain or nested.
    pub(crate) fn carries(&self, inner: &Self) -> bool {
        self.nested().unwrap_or(self).beat == inner.beat
    }

    /// The fields of a beat from bit 0 up, each with its lowest bit.
    pub fn fields(&self) -> impl Iterator<Item = (u32, &'static Field)> + use<> {
        self.fields.iter().scan(0, |next, field| Some((std::mem::replace(next, *next + field.total_bits()), field)))
    }

    /// Bits in a beat.
    pub fn bits(&self) -> u32 {
        self.fields.iter().map(Field::total_bits).sum()
    }

    /// The 32-bit words that hold a beat, the lowest first.
    pub fn words(&self) -> usize {
        self.bits().div_ceil(u32::BITS) as usize
    }

    /// The samples in a beat. A beat without samples counts as one.
    pub fn samples_per_beat(&self) -> u32 {
        self.fields.iter().filter(|field| field.kind.is_sample()).map(|field| field.lanes).sum::<u32>().max(1)
    }

    /// Its valid, ready and data ports, in that order.
    pub fn ports(&self) -> [Port; 3] {
        let (name, forward) = (self.name, self.direction);
        let (along, against, backward) = match forward {
            Direction::Input => ('i', 'o', Direction::Output),
            Direction::Output => ('o', 'i', Direction::Input),
        };
        [
            Port::new(format!("{name}_valid_{along}"), forward, 1),
            Port::new(format!("{name}_ready_{against}"), backward, 1),
            Port::new(format!("{name}_{along}"), forward, self.bits()),
        ]
    }

    /// Every lane of every field of a packed beat.
    pub fn unpack(&self, beat: &[u32]) -> impl Iterator<Item = Value> {
        self.fields().flat_map(move |(lsb, field)| {
            (0..field.lanes).map(move |lane| Value { field, lane, number: field.read(beat, lsb, lane) })
        })
    }
}

/// A part of a beat.
#[derive(Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Field {
    /// Its name in the SystemVerilog struct.
    pub name: &'static str,
    /// What it means.
    pub doc: &'static str,
    /// How to read it.
    pub kind: Kind,
    /// Bits in a lane: at most 32.
    pub bits: u32,
    /// The number of values side by side, lane 0 lowest.
    pub lanes: u32,
    pub(crate) legal: Legal,
}

impl Field {
    /// Bits in all its lanes.
    pub const fn total_bits(&self) -> u32 {
        self.bits * self.lanes
    }

    /// One lane of a packed beat in which the field begins at bit `lsb`.
    pub(crate) fn read(&self, beat: &[u32], lsb: u32, lane: u32) -> i64 {
        let first = lsb + lane * self.bits;
        let word = |index: u32| u64::from(beat.get(index as usize).copied().unwrap_or(0));
        let window = (word(first / 32) | word(first / 32 + 1) << 32) >> (first % 32);
        let at_top = window << (64 - self.bits);
        match self.kind {
            Kind::Signed | Kind::SignedSample => at_top as i64 >> (64 - self.bits),
            _ => (at_top >> (64 - self.bits)) as i64,
        }
    }
}

/// How to read a field.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display)]
#[strum(serialize_all = "lowercase")]
#[non_exhaustive]
pub enum Kind {
    /// A number or a flag.
    Unsigned,
    /// A number in two's complement.
    Signed,
    /// Samples of the job's area: in raster order, or where the beat's fields `x` and `y` say if it has them.
    Sample,
    /// An index into these names.
    Choice(&'static [&'static str]),
    /// Zero, kept for later use.
    Reserved,
    /// Samples of the job's area in two's complement, in raster order.
    #[strum(to_string = "signed-sample")]
    SignedSample,
}

impl Kind {
    /// Whether each lane stands for one position of the job's area.
    pub fn is_sample(self) -> bool {
        matches!(self, Self::Sample | Self::SignedSample)
    }
}

/// One lane of a field of a beat.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Value {
    /// The field.
    pub field: &'static Field,
    /// The lane.
    pub lane: u32,
    /// What it holds.
    pub number: i64,
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.field.kind {
            Kind::Choice(names) if (self.number as usize) < names.len() => f.write_str(names[self.number as usize]),
            _ => write!(f, "{}", self.number),
        }
    }
}

/// A Rust type that a field can have.
pub(crate) trait FieldType {
    const KIND: Kind;
    const LANES: u32 = 1;
    const LEGAL: Legal = Legal::Any;
    fn lane(&self, lane: usize) -> u32;
}

/// The value of a field that is always zero.
#[derive(Default)]
pub(crate) struct Reserved;

impl FieldType for Reserved {
    const KIND: Kind = Kind::Reserved;
    fn lane(&self, _: usize) -> u32 {
        0
    }
}

/// A sample that can be negative, as those of a residual can.
#[derive(Clone, Copy)]
pub(crate) struct SignedSample(pub i32);

impl FieldType for SignedSample {
    const KIND: Kind = Kind::SignedSample;
    fn lane(&self, _: usize) -> u32 {
        self.0 as u32
    }
}

/// The command of an inner block, in lanes of 32 bits.
pub(crate) struct Nested<B>(B);

impl<B: Beat> FieldType for Nested<B> {
    const KIND: Kind = Kind::Unsigned;
    const LANES: u32 = {
        let (mut bits, mut index) = (0, 0);
        while index < B::FIELDS.len() {
            bits += B::FIELDS[index].total_bits();
            index += 1;
        }
        assert!(bits % u32::BITS == 0, "a nested beat must fill whole words");
        bits / u32::BITS
    };
    const LEGAL: Legal = Legal::Beat(&Channel::of::<B>("cmd", Direction::Input));

    fn lane(&self, lane: usize) -> u32 {
        let mut words = Vec::new();
        self.0.pack(&mut words);
        words[lane]
    }
}

macro_rules! numeric_field_types {
    ($($type:ty: $kind:ident),*) => {$(
        impl FieldType for $type {
            const KIND: Kind = Kind::$kind;
            fn lane(&self, _: usize) -> u32 {
                *self as u32
            }
        }
    )*};
}

numeric_field_types!(bool: Unsigned, u32: Unsigned, i32: Signed, Sample: Sample);

impl<T: FieldType, const N: usize> FieldType for [T; N] {
    const KIND: Kind = T::KIND;
    const LANES: u32 = N as u32;
    fn lane(&self, lane: usize) -> u32 {
        self[lane].lane(0)
    }
}

/// A struct declared by [`beat!`].
pub(crate) trait Beat {
    const PATH: &'static str;
    const DOC: &'static str;
    const FIELDS: &'static [Field];
    /// Appends the beat's words.
    fn pack(&self, words: &mut Vec<u32>);
}

/// Appends the fields of one beat to a list of words.
pub(crate) struct Packer<'a> {
    words: &'a mut Vec<u32>,
    pending: u64,
    pending_bits: u32,
}

impl<'a> Packer<'a> {
    pub fn new(words: &'a mut Vec<u32>) -> Self {
        Self { words, pending: 0, pending_bits: 0 }
    }

    /// Keeps the low `bits` bits of each lane.
    #[inline]
    pub fn put<T: FieldType>(&mut self, value: &T, bits: u32) {
        for lane in 0..T::LANES as usize {
            self.pending |= (u64::from(value.lane(lane)) & ((1 << bits) - 1)) << self.pending_bits;
            self.pending_bits += bits;
            if self.pending_bits >= u32::BITS {
                self.words.push(self.pending as u32);
                self.pending >>= u32::BITS;
                self.pending_bits -= u32::BITS;
            }
        }
    }

    pub fn finish(self) {
        if self.pending_bits > 0 {
            self.words.push(self.pending as u32);
        }
    }
}

/// Declares a beat: a struct whose fields, from bit 0 up, each have a one-line doc comment and `= bits` a lane.
/// A field that is not a flag, a choice or a sample goes on with `=>` and its [`Legal`] values.
macro_rules! beat {
    (#[doc = $doc:literal] $(#[derive($derived:ident)])? $visibility:vis struct $name:ident {
        $(#[doc = $field_doc:literal] $field:ident: $type:ty = $bits:literal $(=> $legal:expr)?,)*
    }) => {
        $(#[derive($derived)])?
        $visibility struct $name {
            $($field: $type,)*
        }

        impl $crate::layout::Beat for $name {
            const PATH: &'static str = concat!(module_path!(), "::", stringify!($name));
            const DOC: &'static str = $doc.trim_ascii();
            const FIELDS: &'static [$crate::layout::Field] = &[$($crate::layout::Field {
                name: stringify!($field),
                doc: $field_doc.trim_ascii(),
                kind: <$type as $crate::layout::FieldType>::KIND,
                bits: $bits,
                lanes: <$type as $crate::layout::FieldType>::LANES,
                legal: [
                    $({
                        #[allow(unused_imports, reason = "the values may be a constant")]
                        use $crate::ports::Legal::*;
                        $legal
                    },)?
                    <$type as $crate::layout::FieldType>::LEGAL,
                ][0],
            },)*];

            fn pack(&self, words: &mut Vec<u32>) {
                let mut packer = $crate::layout::Packer::new(words);
                $(packer.put(&self.$field, $bits);)*
                packer.finish();
            }
        }
    };
}

/// Declares an enum that a field can have. Its values count from 0, which is the default.
macro_rules! choice {
    ($(#[$attribute:meta])* $visibility:vis $name:ident: $first:ident $(, $other:ident)*) => {
        $(#[$attribute])*
        #[derive(Clone, Copy, Default, PartialEq, strum::FromRepr, strum::VariantNames)]
        #[strum(serialize_all = "snake_case")]
        $visibility enum $name {
            #[default]
            $first,
            $($other,)*
        }

        impl $crate::layout::FieldType for $name {
            const KIND: $crate::layout::Kind = $crate::layout::Kind::Choice(<Self as strum::VariantNames>::VARIANTS);
            fn lane(&self, _: usize) -> u32 {
                *self as u32
            }
        }
    };
}

pub(crate) use {beat, choice};

#[cfg(test)]
mod tests {
    use super::*;

    beat! {
        /// Fields that straddle words.
        struct Straddling {
            /// A flag.
            flag: bool = 1,
            /// A whole word, off its boundary.
            word: u32 = 32,
            /// Signed lanes.
            pair: [i32; 2] = 18,
        }
    }

    #[test]
    fn fields_pack_from_bit_0_and_unpack_again() {
        let mut words = Vec::new();
        Straddling { flag: true, word: 0x8000_0001, pair: [-1, -131_072] }.pack(&mut words);
        assert_eq!(words, [0x0000_0003, 0x0007_ffff, 0x10]);

        let channel = Channel::of::<Straddling>("straddling", Direction::Input);
        assert_eq!((channel.bits(), channel.words()), (69, 3));
        let numbers: Vec<i64> = channel.unpack(&words).map(|value| value.number).collect();
        assert_eq!(numbers, [1, 0x8000_0001, -1, -131_072]);
    }
}
