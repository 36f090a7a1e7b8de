//! `dump`. The library's tests check the samples of each stage.

use crate::fixture::{BARE, Folder, OPEN_GOP, judged_yuv};

/// The fields of each record.
fn records(folder: &Folder, options: &str) -> Vec<Vec<String>> {
    let text = folder.hw266(&format!("dump in.266 -o - {options}")).exits(0).text();
    text.lines().filter(|line| !line.starts_with('#')).map(|line| line.split(' ').map(Into::into).collect()).collect()
}

fn numbers<const N: usize>(fields: &[String]) -> [i32; N] {
    std::array::from_fn(|i| fields[i].parse().unwrap())
}

#[test]
fn pictures_are_uncropped_and_a_region_crops_them() {
    let folder = Folder::with(&BARE);
    folder.hw266("dump in.266 --stage sao -o a").exits(0).prints("a: 3 pictures of 72x56 4:2:0 8-bit");
    let report = folder.hw266("dump in.266 --stage residual --pictures 1-2 -o b --json").exits(0).json();
    assert_eq!([&report["pictures_dumped"], &report["formats"][0]["width"]], [2, 72]);
    assert_eq!([folder.read("a").len(), folder.read("b").len()], [3 * 72 * 56 * 3 / 2, 2 * 72 * 56 * 3]);
    let first = folder.hw266("dump in.266 --stage alf --pictures 0 --region 0,0,70,50 -o -").exits(0).stdout;
    assert!(judged_yuv(&BARE).chunks(70 * 50 * 3 / 2).any(|picture| picture == first));
}

#[test]
fn the_bins_are_those_of_the_traced_elements() {
    let folder = Folder::with(&BARE);
    folder.hw266("dump in.266 --stage bins -o -").prints("# hw266 bins 1\n# picture poc x y position element context ");
    let bins = records(&folder, "--stage bins");
    let flags = bins.iter().filter(|bin| bin[5] == "tu_y_coded_flag").map(|bin| format!("{} {}", bin[4], bin[11]));
    let trace = folder.hw266("inspect in.266 --trace --json").exits(0).json();
    let traced = trace["records"].as_array().unwrap().iter().filter(|record| record["name"] == "tu_y_coded_flag");
    assert!(flags.eq(traced.map(|element| format!("{} {}", element["bit_position"], element["value"]))));
    assert_eq!(bins.iter().filter(|bin| bin[6] == "terminate").count(), 3);
}

#[test]
fn each_coded_block_has_its_levels() {
    let folder = Folder::with(&BARE);
    let blocks = records(&folder, "--stage coefficients");
    for block in &blocks {
        let [w, h] = numbers(&block[5..]);
        assert_eq!(block[8..].len() as i32, w.min(32) * h.min(32));
        assert!(block[8..].iter().any(|level| level != "0"));
    }
    let [left, top] = numbers(&blocks.iter().rfind(|block| block[2] == "Y").unwrap()[3..]);
    let overlaps = |block: &&Vec<String>| {
        let [x, y, w, h] = numbers(&block[3..]).map(|it| it << u32::from(block[2] != "Y"));
        (x..x + w).contains(&left) && (y..y + h).contains(&top)
    };
    let selected = records(&folder, &format!("--stage coefficients --region {left},{top},1,1"));
    assert!(!selected.is_empty() && selected.iter().eq(blocks.iter().filter(overlaps)));
}

#[test]
fn dmvr_moves_the_two_vectors_apart_by_up_to_two_samples() {
    let mut refined = 0;
    for subblock in records(&Folder::with(&OPEN_GOP), "--stage motion") {
        let [_, x0, y0, _, x1, y1, after @ ..]: [i32; 10] = numbers(&subblock[7..]);
        let (dx, dy) = (after[0] - x0, after[1] - y0);
        assert!([x1 - dx, y1 - dy] == after[2..] && dx.abs().max(dy.abs()) <= 32, "{subblock:?}");
        refined += usize::from((dx, dy) != (0, 0));
    }
    assert!(refined > 0);
}

#[test]
fn a_damaged_picture_has_its_bins_but_no_samples() {
    let folder = Folder::with(&BARE[..400]);
    folder.hw266("dump in.266 --stage bins -o -").exits(1).says("truncated").prints(" split_cu_flag ");
    assert!(folder.hw266("dump in.266 --stage prediction -o -").exits(1).stdout.is_empty());
}

#[test]
fn a_refused_dump_leaves_files_as_they_are() {
    let folder = Folder::with(&BARE);
    folder.write("old", "kept");
    folder.hw266("dump in.266 --stage alf -o in.266").exits(2).says("is the input");
    folder.hw266("dump in.266 --stage bins --pictures 9 -o old").exits(2).says("select nothing of its 3 pictures");
    folder.hw266("dump in.266 --stage motion --region 500,0,8,8 -o old").exits(2).says("select nothing");
    assert_eq!([folder.read("in.266"), folder.read("old")], [BARE.clone(), b"kept".into()]);
}
