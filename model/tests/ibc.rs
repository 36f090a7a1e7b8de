//! The IBC reference memory against worked examples, and against a model that keeps the whole picture.

mod ibc_designs;
mod ibc_traffic;

use std::cell::Cell;
use std::collections::HashSet;

use hw266_model::ibc::{IbcCommand, IbcConfig, IbcMemory, IllegalReason};
use hw266_model::{BlockVector, ChromaFormat, Component, LumaRect, Rect, Sample, View};
use ibc_traffic::{Step, WORKED_EXAMPLES, configs, for_random_scenes, picture, play, tiles};
use proptest::prelude::*;

/// The prediction of each read, or `None` for an illegal vector.
fn predictions(config: IbcConfig, steps: &[Step]) -> Vec<Option<Vec<Sample>>> {
    let mut found = Vec::new();
    play(config, steps, |command| {
        if let IbcCommand::Read(.., prediction) = command {
            found.push(prediction.ok().map(|view| view.rows().flatten().copied().collect()));
        }
    });
    found
}

fn positions(block: Rect) -> impl Iterator<Item = (i32, i32)> {
    (block.y..block.bottom()).flat_map(move |y| (block.x..block.right()).map(move |x| (x, y)))
}

#[test]
fn worked_examples_hold_in_every_chroma_format() {
    for config in configs(10) {
        for example in WORKED_EXAMPLES.iter().filter(|example| example.ctb_size == config.ctb_size) {
            let copy = |&component| {
                let source =
                    example.source.map(|(x, y)| LumaRect::new(x, y, 16, 16).in_plane(component, config.chroma));
                source.map(|block| positions(block).map(|(x, y)| picture(config, component, x, y)).collect())
            };
            let expected: Vec<_> = config.chroma.components().iter().map(copy).collect();
            assert_eq!(predictions(config, &example.steps(config)), expected, "{config:?}, {}", example.vector);
        }
    }
}

#[test]
fn an_illegal_vector_is_named_and_predicts_mid_grey() {
    let mut memory = IbcMemory::new(IbcConfig::new(64, ChromaFormat::Yuv420, 10).unwrap());
    memory.write(Component::Y, Rect::new(0, 0, 64, 64), View::packed(&[7; 64 * 64], 64, 64));
    let mut samples = [0; 16];
    let mut read = |x, y| memory.read(Component::Cb, Rect::new(32, 0, 4, 4), BlockVector::new(x, y), &mut samples);

    assert_eq!(read(-8, 57).unwrap_err().reason, IllegalReason::CrossesCtuRow);
    let error = read(-7, 1).unwrap_err();
    assert_eq!((error.block, error.reason), (LumaRect::new(64, 0, 8, 8), IllegalReason::Unavailable(64, 1)));
    assert_eq!(samples, [512; 16]);
}

/// The rule without a memory: a sample can be copied if it was decoded in this CTU row of the tile, and the VPDU
/// 128 * 128 / CtbSizeY samples to its right has not begun.
struct WholePicture {
    config: IbcConfig,
    decoded: HashSet<(i32, i32)>,
    begun: HashSet<(i32, i32)>,
}

impl WholePicture {
    /// Where a reference position leads once it has wrapped, if the sample there can be copied.
    fn resolve(&self, unit: LumaRect, x: i32, y: i32) -> Option<(i32, i32)> {
        let (size, vpdu) = (self.config.ctb_size, self.config.ctb_size.min(64));
        let reach = 128 * 128 / size;
        let ctu_last_column = unit.x | (size - 1);
        let x = ctu_last_column - (ctu_last_column - x).rem_euclid(2 * reach);
        let y = (unit.y & -size) + y.rem_euclid(size);
        (self.decoded.contains(&(x & -4, y & -4)) && !self.begun.contains(&((x + reach) & -vpdu, y & -vpdu)))
            .then_some((x, y))
    }

    fn predict(&self, unit: LumaRect, component: Component, vector: BlockVector) -> Option<Vec<Sample>> {
        let luma = unit.moved(vector.x, vector.y).in_plane(Component::Y, self.config.chroma);
        let sources: Vec<_> = positions(luma).map(|(x, y)| self.resolve(unit, x, y)).collect::<Option<_>>()?;
        let stays_in_row = sources[sources.len() - 1].1 - sources[0].1 == unit.h - 1;
        let (sx, sy) = self.config.chroma.log2_subsampling(component);
        let copy = |(column, row): (i32, i32)| {
            let (x, y) = sources[((row << sy) * unit.w + (column << sx)) as usize];
            picture(self.config, component, x >> sx, y >> sy)
        };
        stays_in_row.then(|| positions(Rect::new(0, 0, unit.w >> sx, unit.h >> sy)).map(copy).collect())
    }

    fn predictions(config: IbcConfig, steps: &[Step]) -> Vec<Option<Vec<Sample>>> {
        let mut this = Self { config, decoded: HashSet::new(), begun: HashSet::new() };
        let (vpdu, mut found) = (config.ctb_size.min(64), Vec::new());
        for step in steps {
            match *step {
                Step::Row => (this.decoded, this.begun) = Default::default(),
                Step::Unit(unit, components @ [Component::Y, ..], vector) => {
                    this.begun.extend(tiles(unit, vpdu).map(|part| (part.x & -vpdu, part.y & -vpdu)));
                    found.extend(components.iter().filter_map(|&it| Some(this.predict(unit, it, vector?))));
                    this.decoded.extend(tiles(unit, 4).map(|cell| (cell.x, cell.y)));
                }
                Step::Unit(..) => {}
            }
        }
        found
    }
}

#[test]
fn the_memory_agrees_with_the_whole_picture() {
    for config in configs(16) {
        let (legal, illegal) = (Cell::new(0), Cell::new(0));
        for_random_scenes(config, 4, |steps, _| {
            let (found, expected) = (predictions(config, steps), WholePicture::predictions(config, steps));
            prop_assert_eq!(found.len(), expected.len());
            for (read, (found, expected)) in found.iter().zip(&expected).enumerate() {
                prop_assert_eq!(found, expected, "read {}", read);
                if found.is_some() { &legal } else { &illegal }.update(|count| count + 1);
            }
            Ok(())
        });
        assert!(legal.get() >= 50 && illegal.get() >= 50, "{config:?}: {legal:?} legal, {illegal:?} illegal");
    }
}
