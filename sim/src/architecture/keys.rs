//! Every key of an architecture file: its comment, its default and the values that it can take.
//!
//! A stored file takes the defaults for the keys that it leaves out, so a default never changes.

use hw266_model::ChromaFormat;
use toml::Value;

use super::values::{CHROMA_FORMATS, Domain, Flag, INVALIDATIONS, InvalidationRule, Levels, PowerOfTwo, Real, Whole};
use crate::level::Level;

pub(super) struct Section {
    pub name: &'static str,
    pub comment: &'static [&'static str],
    pub keys: &'static [Key],
}

pub(super) struct Key {
    /// `section.name`.
    pub path: &'static str,
    pub name: &'static str,
    pub comment: &'static [&'static str],
    pub allowed: fn() -> String,
    pub get: fn(&Architecture) -> Value,
    /// The error is the nearest value that is allowed, if there is one.
    pub set: fn(&mut Architecture, &Value) -> Result<(), Option<Value>>,
}

macro_rules! sections {
    ($(
        $(#[doc = $section_comment:literal])+
        $section:ident: $Section:ident {
            $($(#[doc = $comment:literal])+ $key:ident: $type:ty = $default:expr, $domain:expr;)+
        }
    )+) => {
        /// A decoder's clock, target, stages and memories. The default is the RTL as shipped.
        #[derive(Clone, Debug, PartialEq)]
        pub struct Architecture {
            $(pub(crate) $section: $Section,)+
        }

        $(
            #[derive(Clone, Copy, Debug, PartialEq)]
            pub(crate) struct $Section {
                $(pub $key: $type,)+
            }
        )+

        impl Default for Architecture {
            fn default() -> Self {
                Self { $($section: $Section { $($key: $default,)+ },)+ }
            }
        }

        pub(super) static SECTIONS: &[Section] = &[$(Section {
            name: stringify!($section),
            comment: &[$($section_comment),+],
            keys: &[$(Key {
                path: concat!(stringify!($section), ".", stringify!($key)),
                name: stringify!($key),
                comment: &[$($comment),+],
                allowed: || $domain.describe(),
                get: |architecture| $domain.write(&architecture.$section.$key),
                set: |architecture, value| $domain.read(value).map(|value| architecture.$section.$key = value),
            }),+],
        }),+];
    };
}

const LANES: PowerOfTwo = PowerOfTwo(1, 64);
const LATENCY: Whole = Whole(0, 10_000);

sections! {
    /// What the design must keep up with. A stream's cycles per sample are scaled to this size and rate.
    target: Target {
        /// The clock of every stage, in MHz.
        clock_mhz: f64 = 60.0, Real(0.1, 10_000.0);
        /// The picture's width in luma samples.
        width: u32 = 1920, Whole(8, 32_768);
        /// Its height.
        height: u32 = 1080, Whole(8, 32_768);
        /// Pictures a second.
        fps: f64 = 24.0, Real(0.001, 10_000.0);
        /// Whether the slowest picture must keep up too, and not only the average.
        every_picture: bool = false, Flag;
        /// Copies of the whole pipeline, each with its own memories and DRAM port. They share the work without loss.
        cores: u32 = 1, Whole(1, 64);
    }

    /// The streams that the design takes. They size its memories.
    limits: Limits {
        /// The level, which sizes the decoded picture buffer.
        level: Level = Level::FULL_HD, Levels;
        /// The widest picture, which sizes the line buffers. RTL: MaxWidth.
        max_width: u32 = 8192, PowerOfTwo(128, 32_768);
        /// The highest picture with several columns of tiles, which sizes the column buffers of the loop filters.
        /// 0 stands for 17/32 of max_width, and at least 1088. RTL: MaxTiledHeight, rounded up to CTUs of 128.
        max_tiled_height: u32 = 0, Whole(0, 32_768);
        /// The largest chroma planes. RTL: MaxChromaFormatIdc.
        chroma_format: ChromaFormat = ChromaFormat::Yuv444, CHROMA_FORMATS;
        /// The bits of a sample. RTL: MaxBitDepth.
        bit_depth: u32 = 10, Whole(8, 16);
    }

    /// Entropy decoding (estimate).
    entropy: Entropy {
        /// Context-coded bins in a cycle.
        context_bins: f64 = 1.0, Real(0.05, 16.0);
        /// Bypass bins in a cycle.
        bypass_bins: f64 = 2.0, Real(0.05, 32.0);
        /// Cycles for each coding unit, beside its bins.
        unit_cycles: u32 = 2, Whole(0, 1000);
        /// Cycles until the next stage can begin a finished VPDU.
        latency: u32 = 4, LATENCY;
    }

    /// Motion derivation (RTL). With another value of any key of this section, it is an estimate, which these keys
    /// describe.
    motion: Motion {
        /// Cycles for the candidate list of each inter or IBC unit.
        unit_cycles: u32 = 12, Whole(0, 1000);
        /// Vectors of affine and SbTMVP subblocks in a cycle.
        lanes: u32 = 1, LANES;
        /// Cycles until the next stage can begin a finished VPDU.
        latency: u32 = 4, LATENCY;
    }

    /// The reference cache (RTL). A line is one DRAM burst, which holds a tile 4 rows high.
    cache: Cache {
        /// Its data, in KiB. RTL: CacheKib.
        kib: u32 = 32, PowerOfTwo(1, 4096);
        /// The lines in a set. RTL: CacheWays, which is at most 4 for each KiB.
        ways: u32 = 4, PowerOfTwo(1, 16);
    }

    /// The DRAM port that reference fetch and write-back share. It times the testbench's memory too.
    /// With another width or burst, fetch and inter are estimates.
    dram: Dram {
        /// Bits in a cycle of the decoder's clock.
        width: u32 = 128, PowerOfTwo(32, 1024);
        /// Cycles of data in a burst.
        burst: u32 = 4, PowerOfTwo(2, 16);
        /// Cycles from a read request to its first data.
        latency: u32 = 20, LATENCY;
        /// Read bursts in flight. RTL: ReadsInFlight.
        outstanding: u32 = 8, Whole(1, 1024);
        /// The share of cycles that can carry data, after refresh, row changes and other masters.
        efficiency: f64 = 0.8, Real(0.01, 1.0);
    }

    /// Inter prediction (RTL). With another value of any key of this section, fetch and inter are estimates, which
    /// these keys describe.
    inter: Inter {
        /// Interpolated samples of one reference in a cycle.
        lanes: u32 = 16, LANES;
        /// Further passes over the luma samples that DMVR refines.
        dmvr_passes: f64 = 3.0, Real(0.0, 100.0);
        /// Further passes over the luma samples that BDOF or PROF refines.
        flow_passes: f64 = 1.0, Real(0.0, 100.0);
        /// Cycles until the next stage can begin a finished VPDU.
        latency: u32 = 16, LATENCY;
    }

    /// Scaling and inverse transforms (RTL). The lanes are those of recon.
    residual: Residual {
        /// The blocks that can wait before each pass. RTL: QueuedBlocks.
        queued_blocks: u32 = 8, PowerOfTwo(4, 32);
        /// The beats of finished residuals that can wait. RTL: ResidualBeats of recon, OutputBeats of residual.
        output_beats: u32 = 64, PowerOfTwo(32, 2048);
    }

    /// The reconstruction loop (RTL).
    recon: Recon {
        /// Samples in a cycle. The RTL has 4; any other number makes residual and recon estimates.
        lanes: u32 = 4, PowerOfTwo(4, 16);
        /// The steps that can wait before the sample store, and before the adder. RTL: QueuedSteps.
        queued_steps: u32 = 4, PowerOfTwo(2, 16);
        /// Whether a block's neighbours are read while the block before it is written. RTL: EarlyEdges.
        early_edges: bool = true, Flag;
    }

    /// The IBC reference memory as a block of its own (RTL). With other values than these, it is not H.266.
    ibc: Ibc {
        /// The most bits that it keeps of a sample, rounded half up. RTL: StoredBitDepth.
        stored_depth: u32 = 16, Whole(4, 16);
        /// What a new VPDU makes unavailable. RTL: Invalidation, as 0, 1 or 2.
        invalidation: InvalidationRule = INVALIDATIONS.0[0], INVALIDATIONS;
    }

    /// The inverse luma mapping and deblocking (RTL). With another value of any key of this section, sao or alf,
    /// all three are estimates, which these keys describe.
    deblocking: Deblocking {
        /// Samples in a cycle.
        lanes: u32 = 4, LANES;
        /// Cycles until the next stage can begin a finished VPDU.
        latency: u32 = 16, LATENCY;
    }

    /// Sample adaptive offset (RTL).
    sao: Sao {
        /// Samples in a cycle.
        lanes: u32 = 4, LANES;
        /// Cycles until the next stage can begin a finished VPDU.
        latency: u32 = 8, LATENCY;
    }

    /// The adaptive loop filter and its cross-component filter (RTL).
    alf: Alf {
        /// Samples in a cycle.
        lanes: u32 = 4, LANES;
        /// Cycles until the next stage can begin a finished VPDU.
        latency: u32 = 32, LATENCY;
    }

    /// Writing the picture to DRAM (estimate).
    write_back: WriteBack {
        /// Samples in a cycle, if the DRAM keeps up.
        lanes: u32 = 8, LANES;
        /// Cycles until reference fetch can read a written VPDU.
        latency: u32 = 20, LATENCY;
    }

    /// What lies between the stages. Each FIFO must hold the worst VPDU.
    buffers: Buffers {
        /// The command FIFO from entropy decoding to recon, in transform blocks.
        commands: u32 = 2048, Whole(256, 65_536);
        /// The coefficient FIFO from entropy decoding to residual, in words of 4 levels.
        coefficients: u32 = 6144, Whole(1024, 262_144);
        /// 64x64 buffers of inter prediction. RTL: PredictionVpdus.
        prediction_vpdus: u32 = 2, Whole(1, 16);
        /// The VPDUs that can be between recon and the end of their write-back. The loop filters have buffers for 4.
        sample_vpdus: u32 = 5, Whole(1, 16);
    }
}
