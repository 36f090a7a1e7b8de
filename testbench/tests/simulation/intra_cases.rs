//! Intra jobs that no stream supplied: one description, made by hand, by enumeration or at random.

use hw266_model::jobs::intra::IntraJob;
use hw266_model::{ChromaFormat, Component, Rect};
use hw266_vectors::blocks::intra::directed::with_samples;
use hw266_vectors::{Job, Texture};
use proptest::prelude::*;
use proptest::sample::select;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Tool {
    Luma(u8),
    Chroma(u8),
    Mrl { mode: u8, line: u8 },
    Isp { mode: u8, vertical: bool },
    Bdpcm { vertical: bool, component: Component },
    Mip { mode: u8, transposed: bool, component: Component },
    Cclm { mode: u8, collocated: bool, ctu_top: bool },
}

#[derive(Clone, Copy, Debug)]
pub struct Case {
    /// The coding block, in samples of its plane.
    pub size: (i32, i32),
    pub tool: Tool,
    pub chroma: ChromaFormat,
    pub bit_depth: u32,
    /// Above and to the left: `None` if the edge is unavailable, or how far it goes on past the block if it can.
    pub overhang: [Option<usize>; 2],
    pub texture: Texture,
    pub seed: u64,
}

pub const SIDES: [i32; 5] = [4, 8, 16, 32, 64];

impl Case {
    /// A block of 10-bit noise with all its neighbours.
    pub fn new(size: (i32, i32), tool: Tool) -> Self {
        let (chroma, overhang) = (ChromaFormat::Yuv444, [Some(64); 2]);
        Self { size, tool, chroma, bit_depth: 10, overhang, texture: Texture::Noise, seed: 1 }
    }

    pub fn mip_modes((w, h): (i32, i32)) -> u8 {
        match (w, h) {
            (4, 4) => 16,
            (4, _) | (_, 4) | (8, 8) => 8,
            _ => 6,
        }
    }

    fn without_samples(&self) -> IntraJob<'static> {
        let (w, h) = self.size;
        let mut intra = IntraJob::new(self.chroma, Component::Y, Rect::new(0, 0, w, h), self.bit_depth);
        match self.tool {
            Tool::Luma(mode) => intra.mode = mode,
            Tool::Chroma(mode) => (intra.mode, intra.component) = (mode, Component::Cb),
            Tool::Mrl { mode, line } => (intra.mode, intra.ref_line) = (mode, line),
            Tool::Isp { mode, vertical } => {
                let parts = if w * h == 32 { 2 } else { 4 };
                intra.area =
                    if vertical { Rect::new(0, 0, (w / parts).max(4), h) } else { Rect::new(0, 0, w, h / parts) };
                (intra.mode, intra.partition_of) = (mode, Some(self.size));
            }
            Tool::Bdpcm { vertical, component } => {
                (intra.mode, intra.bdpcm, intra.component) = (if vertical { 50 } else { 18 }, true, component);
            }
            Tool::Mip { mode, transposed, component } => {
                (intra.mode, intra.mip, intra.mip_transposed, intra.component) = (mode, true, transposed, component);
            }
            Tool::Cclm { mode, collocated, ctu_top } => {
                (intra.mode, intra.component) = (mode, Component::Cr);
                (intra.vertically_collocated, intra.at_ctu_top) = (collocated, ctu_top);
            }
        }
        intra
    }

    pub fn job(&self) -> Job {
        let intra = self.without_samples();
        let ((top_reach, left_reach), w, h) = (intra.reach(), intra.area.w as usize, intra.area.h as usize);
        let count = |edge: usize, side: usize, reach: usize| {
            let unit = if intra.component.is_chroma() { 2 } else { 1 };
            self.overhang[edge].map_or(0, |overhang| (side + overhang / unit * unit).min(reach))
        };
        // Faint luma under chroma that is not gives the steepest slopes, and the reverse the flattest.
        let luma = Texture::ALL[(self.seed % 7).min(3) as usize];
        with_samples(intra, [count(0, w, top_reach), count(1, h, left_reach)], [self.texture, luma], self.seed)
    }

    /// The nearest case that the standard allows.
    fn legal(mut self) -> Self {
        let (w, h) = &mut self.size;
        match &mut self.tool {
            Tool::Chroma(_) | Tool::Cclm { .. } | Tool::Bdpcm { component: Component::Cb, .. } => {
                let (sub_x, sub_y) = self.chroma.log2_subsampling(Component::Cb);
                (*w, *h) = ((*w >> sub_x).max(4), *h >> sub_y);
                *w = (*w).max(16 / *h);
            }
            Tool::Isp { .. } if (*w, *h) == (4, 4) => *w = 8,
            Tool::Mip { mode, .. } => (*mode, self.chroma) = (*mode % Self::mip_modes((*w, *h)), ChromaFormat::Yuv444),
            _ => {}
        }
        self
    }
}

/// Every legal case with up to this bit depth. It shrinks toward planar luma of 4x4 with no neighbour.
pub fn cases(max_bit_depth: u32) -> impl Strategy<Value = Case> {
    let (flag, component) = (any::<bool>, || select(&[Component::Y, Component::Cb][..]));
    let mode = || prop_oneof![1 => 0..2u8, 5 => 2..=66u8];
    let tool = prop_oneof![
        3 => mode().prop_map(Tool::Luma),
        2 => mode().prop_map(Tool::Chroma),
        2 => (mode(), 1..=2u8).prop_map(|(mode, line)| Tool::Mrl { mode: mode.max(1), line }),
        3 => (mode(), flag()).prop_map(|(mode, vertical)| Tool::Isp { mode, vertical }),
        1 => (flag(), component()).prop_map(|(vertical, component)| Tool::Bdpcm { vertical, component }),
        2 => (0..16u8, flag(), component())
            .prop_map(|(mode, transposed, component)| Tool::Mip { mode, transposed, component }),
        5 => (81..=83u8, flag(), flag()).prop_map(|(mode, collocated, ctu_top)| Tool::Cclm { mode, collocated, ctu_top }),
    ];
    let side = || select(&[4, 4, 4, 8, 8, 8, 16, 16, 32, 64][..]);
    let overhang = || prop::option::weighted(0.75, prop_oneof![0..8usize, 0..96usize]);
    let chroma = select(&[ChromaFormat::Yuv420, ChromaFormat::Yuv420, ChromaFormat::Yuv422, ChromaFormat::Yuv444][..]);
    let samples = (8..=max_bit_depth, select(&Texture::ALL[..]), any::<u64>().no_shrink());
    ((side(), side()), tool, chroma, [overhang(), overhang()], samples).prop_map(
        |(size, tool, chroma, overhang, (bit_depth, texture, seed))| {
            Case { size, tool, chroma, bit_depth, overhang, texture, seed }.legal()
        },
    )
}
