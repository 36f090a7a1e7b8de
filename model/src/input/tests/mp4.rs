use super::*;
use crate::picture::Ratio;

fn words(values: &[usize]) -> Vec<u8> {
    values.iter().flat_map(|&value| (value as u32).to_be_bytes()).collect()
}

fn boxed(kind: &[u8; 4], parts: &[&[u8]]) -> Vec<u8> {
    let content = parts.concat();
    [&words(&[content.len() + 8]), &kind[..], &content].concat()
}

/// A box with a 64-bit size.
fn large(kind: &[u8; 4], content: &[u8]) -> Vec<u8> {
    [&words(&[1]), &kind[..], &words(&[0, content.len() + 16]), content].concat()
}

/// A full box of version 0 whose fields all have 32 bits.
fn full(kind: &[u8; 4], flags: usize, fields: &[usize]) -> Vec<u8> {
    boxed(kind, &[&words(&[flags]), &words(fields)])
}

fn with_lengths(units: &[Unit], length_bytes: usize) -> Vec<u8> {
    units.iter().flat_map(|unit| [&words(&[unit.len()])[4 - length_bytes..], unit].concat()).collect()
}

/// Its record has three sublayers, one with a level of its own, and a subprofile.
fn sample_entry(kind: &[u8; 4], length_bytes: usize, units: &[Unit]) -> Vec<u8> {
    let mut record = vec![0, 0, 0, 0, 0xf9 | (length_bytes as u8 - 1) << 1, 0, 0x31, 0x5f];
    record.extend([2, 2, 32, 0x80, 0, 0x40, 16, 1, 9, 9, 9, 9, 0, 64, 0, 64, 0, 0, units.len() as u8]);
    for unit in units {
        let nal_type = unit[1] >> 3;
        record.push(0x80 | nal_type);
        record.extend(if nal_type == NalType::Dci as u8 { &[][..] } else { &[0, 1] });
        record.extend(with_lengths(std::slice::from_ref(unit), 2));
    }
    boxed(kind, &[&[0; 78], &full(b"pasp", 1, &[1]), &boxed(b"vvcC", &[&record])])
}

fn track(id: usize, entries: &[Vec<u8>], tables: &[Vec<u8>]) -> Vec<u8> {
    let stsd = boxed(b"stsd", &[&words(&[0, entries.len()]), &entries.concat()]);
    let stbl = boxed(b"stbl", &[&stsd, &tables.concat(), &full(b"stts", 0, &[1, 1000, 1001])]);
    let mdia = boxed(b"mdia", &[&full(b"mdhd", 1 << 24, &[0, 0, 0, 0, 24_000]), &boxed(b"minf", &[&stbl])]);
    boxed(b"trak", &[&full(b"tkhd", 0, &[0, 0, id]), &mdia])
}

fn no_samples() -> [Vec<u8>; 3] {
    [full(b"stsz", 0, &[0, 0]), full(b"stsc", 0, &[0]), full(b"stco", 0, &[0])]
}

fn ftyp() -> Vec<u8> {
    boxed(b"ftyp", &[b"isom\0\0\0\0"])
}

/// Where the data of [`plain`] begins.
const DATA: usize = 32;

fn plain(data: &[u8], entries: &[Vec<u8>], tables: &[Vec<u8>]) -> Vec<u8> {
    let audio = track(1, &[boxed(b"mp4a", &[])], &no_samples());
    [ftyp(), large(b"mdat", data), large(b"moov", &[audio, track(2, entries, tables)].concat())].concat()
}

fn one_chunk(sizes: Vec<u8>, samples: usize) -> [Vec<u8>; 3] {
    [sizes, full(b"stsc", 0, &[1, 1, samples, 1]), full(b"stco", 0, &[1, DATA])]
}

fn three_pictures() -> (Vec<u8>, Vec<Unit>) {
    let samples: Vec<_> = pictures(3).iter().map(|units| with_lengths(units, 4)).collect();
    let stsz = full(b"stsz", 0, &[0, 3, samples[0].len(), samples[1].len(), samples[2].len()]);
    let file = plain(&samples.concat(), &[sample_entry(b"vvc1", 4, &parameter_sets())], &one_chunk(stsz, 3));
    (file, [parameter_sets(), pictures(3).concat()].concat())
}

#[test]
fn chunks_in_any_order_with_64_bit_offsets_and_two_sample_entries() {
    let pictures = pictures(3);
    let second_sets = vec![unit(NalType::Dci, 5), unit(NalType::Sps, 44)];
    let samples = [with_lengths(&pictures[0], 4), with_lengths(&pictures[1], 4), with_lengths(&pictures[2], 2)];
    let tables = [
        full(b"stsz", 0, &[0, 3, samples[0].len(), samples[1].len(), samples[2].len()]),
        full(b"stsc", 0, &[2, 1, 2, 1, 2, 1, 2]),
        full(b"co64", 0, &[2, 0, DATA + samples[2].len(), 0, DATA]),
    ];
    let entries = [sample_entry(b"vvc1", 4, &parameter_sets()), sample_entry(b"vvi1", 2, &second_sets)];
    let file = plain(&[&samples[2][..], &samples[0], &samples[1]].concat(), &entries, &tables);
    let units = [parameter_sets(), pictures[..2].concat(), second_sets, pictures[2].clone()].concat();
    assert_eq!(assert_intact(&file, &units).info.frame_rate, Ratio::new(24_000, 1001));
}

#[test]
fn every_coding_of_sample_sizes() {
    let check = |sizes: Vec<u8>, lengths: [usize; 3]| {
        let units = lengths.map(|length| unit(NalType::Trail, length - 4));
        assert_intact(&plain(&with_lengths(&units, 1), &[sample_entry(b"vvi1", 1, &[])], &one_chunk(sizes, 3)), &units);
    };
    check(full(b"stsz", 0, &[9, 3]), [9, 9, 9]);
    check(full(b"stz2", 0, &[4, 3, 0x9ab0_0000]), [9, 10, 11]);
    check(full(b"stz2", 0, &[8, 3, 0x090a_0b00]), [9, 10, 11]);
    check(full(b"stz2", 0, &[16, 3, 0x0009_000a, 0x000b_0000]), [9, 10, 11]);
}

#[test]
fn concatenated_files_are_read_one_after_the_other() {
    let (file, units) = three_pictures();
    assert_intact(&file.repeat(2), &vec![units; 2].concat());
}

/// Three pictures in fragments, each behind 14 bytes of audio, with each way of saying where the data is.
fn fragmented() -> Vec<Vec<u8>> {
    let tracks = [
        track(1, &[boxed(b"mp4a", &[])], &no_samples()),
        track(2, &[sample_entry(b"vvc1", 4, &parameter_sets())], &no_samples()),
    ];
    let mvex = boxed(b"mvex", &[&full(b"trex", 0, &[1, 1, 0, 7, 0]), &full(b"trex", 0, &[2, 1, 960, 0, 0])]);
    let mut parts = vec![[ftyp(), boxed(b"moov", &[&tracks.concat(), &mvex])].concat()];
    for (index, picture) in pictures(3).iter().enumerate() {
        let (start, sample) = (parts.concat().len(), with_lengths(picture, 4));
        let moof = |data: usize| {
            let audio = boxed(b"traf", &[&full(b"tfhd", 0, &[1]), &full(b"trun", 1, &[2, data])]);
            let video = match index {
                0 => [full(b"tfhd", 0x10, &[2, sample.len()]), full(b"trun", 0, &[1])],
                1 => [
                    full(b"tfhd", 0x2_0002, &[2, 1]),
                    full(b"trun", 0xf05, &[1, data + 14, 0, 960, sample.len(), 0, 0]),
                ],
                _ => [
                    full(b"tfhd", 0x9, &[2, 0, start + data + 20, 960]),
                    full(b"trun", 0x201, &[1, 0xffff_fffa, sample.len()]),
                ],
            };
            boxed(b"moof", &[&audio, &boxed(b"traf", &[&video.concat()])])
        };
        parts.push([moof(moof(0).len() + 8), boxed(b"mdat", &[&[0xaa; 14], &sample])].concat());
    }
    parts
}

#[test]
fn fragments_with_implied_relative_and_absolute_offsets() {
    let content = assert_intact(&fragmented().concat(), &three_pictures().1);
    assert_eq!(content.info.frame_rate, Ratio::new(25, 1));
}

#[test]
fn the_last_box_may_leave_its_size_open() {
    let mut file = fragmented().concat();
    let kind = memchr::memmem::rfind(&file, b"mdat").unwrap();
    file[kind - 4..kind].fill(0);
    assert_intact(&file, &three_pictures().1);
}

#[test]
fn a_file_cut_anywhere_gives_whole_units_and_says_so() {
    let parts = fragmented();
    let before = parts[..3].concat();
    for kept in 1..parts[3].len() {
        let content = read(&[&before, &parts[3][..kept]].concat());
        assert_one_error(&content, "truncated");
        assert!(content.units.len() >= 6 && three_pictures().1.starts_with(&content.units));
    }
    assert_refused(&three_pictures().0[..500], "truncated");
    assert_refused(&[ftyp(), boxed(b"mdat", &[])].concat(), "no index");
}

#[test]
fn a_wrong_unit_length_costs_one_sample() {
    let (mut file, mut units) = three_pictures();
    file[DATA] = 0x7f;
    let content = read(&file);
    assert_one_error(&content, "at byte 32: a NAL unit is longer than its MP4 sample");
    units.drain(2..4);
    assert_eq!(content.units, units);
}

#[test]
fn an_index_of_billions_of_samples_ends_soon() {
    let (entries, data) = ([sample_entry(b"vvi1", 4, &[])], with_lengths(&[unit(NalType::Trail, 5000)], 4));
    let beyond_the_file = one_chunk(full(b"stsz", 0, &[data.len(), 0xffff_ffff]), 0xffff_ffff);
    assert_eq!(read(&plain(&data, &entries, &beyond_the_file)).errors.len(), 1);

    let [sizes, runs, _] = one_chunk(full(b"stsz", 0, &[data.len(), 1000]), 1);
    let same_bytes = [sizes, runs, full(b"stco", 0, &[&[1000][..], &[DATA; 1000]].concat())];
    assert_one_error(&read(&plain(&data, &entries, &same_bytes)), "more data than the file can hold");
}

#[test]
fn what_cannot_be_read_is_named() {
    let of_kind = |kind| plain(&[], &[boxed(kind, &[])], &no_samples());
    assert_refused(&of_kind(b"hvc1"), "MP4 with HEVC");
    assert_refused(&of_kind(b"mp4a"), "MP4 without H.266");
    assert_refused(&of_kind(b"encv"), "encrypted");
    assert_refused(&of_kind(b"vvs1"), "several tracks");
    assert_refused(&fragmented()[1], "initialization segment");
    assert_refused(&[ftyp(), boxed(b"meta", &[])].concat(), "HEIF");
}
