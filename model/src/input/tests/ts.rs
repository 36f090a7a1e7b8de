use std::collections::BTreeMap;

use super::*;
use crate::picture::Ratio;

const MAP: u16 = 0x20;
const VIDEO: u16 = 0x101;
const AUDIO: u16 = 0x102;
const H266: u8 = 0x33;
const TEMPORAL_SUBSET: u8 = 0x34;
const HEVC: u8 = 0x24;

#[derive(Default)]
struct Multiplexer {
    packets: Vec<Vec<u8>>,
    counters: BTreeMap<u16, u8>,
}

impl Multiplexer {
    /// Sends `payload` as one payload unit, with at most `first` bytes in the first packet.
    fn send(&mut self, pid: u16, payload: &[u8], first: usize) {
        let (head, rest) = payload.split_at(first.min(payload.len()));
        for (index, piece) in [head].into_iter().chain(rest.chunks(184)).enumerate() {
            let counter = self.counters.entry(pid).and_modify(|counter| *counter = (*counter + 1) % 16).or_default();
            let mut packet = vec![0x47, u8::from(index == 0) << 6 | (pid >> 8) as u8, pid as u8, 0x10 | *counter];
            if let Some(length) = 183_usize.checked_sub(piece.len()) {
                packet[3] |= 0x20;
                let random_access = u8::from(index == 0) << 6;
                packet
                    .extend([length as u8, random_access].into_iter().chain(std::iter::repeat(0xff)).take(length + 1));
            }
            self.packets.push([&packet, piece].concat());
        }
    }

    fn section(&mut self, pid: u16, table_id: u8, body: &[u8]) {
        let length = (0xb000 | (body.len() as u16 + 9)).to_be_bytes();
        let section = [&[table_id, length[0], length[1], 0, 1, 0xc1, 0, 0], body].concat();
        let crc = crc::Crc::<u32>::new(&crc::CRC_32_MPEG_2).checksum(&section);
        self.send(pid, &[&[0][..], &section, &crc.to_be_bytes()].concat(), 184);
    }

    /// The map has a descriptor so long that it takes two packets.
    fn tables(&mut self, stream_type: u8, video: u16) {
        self.section(0, 0, &[0, 1, 0xe0, MAP as u8]);
        let audio = [&[0x0f, 0xe1, AUDIO as u8, 0xf0, 200, 0x80, 198][..], &[H266; 198]].concat();
        self.section(MAP, 2, &[&[0xe1, 1, 0xf0, 0][..], &audio, &[stream_type, 0xe1, video as u8, 0xf0, 0]].concat());
    }

    fn video(&mut self, pid: u16, first_packet_bytes: usize) {
        for (index, picture) in access_units().iter().enumerate() {
            let time = index * 1800;
            let header = [0, 0, 1, 0xe0, 0, 0, 0x80, 0x80, 5, 0x21, 0, 1, (time >> 7) as u8, (time << 1) as u8 | 1];
            self.send(pid, &[&header[..], &annex_b(picture)].concat(), first_packet_bytes);
            self.send(AUDIO, &annex_b(&[unit(NalType::Trail, 30)]), 184);
        }
    }
}

fn access_units() -> Vec<Vec<Unit>> {
    pictures(5).into_iter().map(|picture| [parameter_sets(), picture].concat()).collect()
}

fn units() -> Vec<Unit> {
    access_units().concat()
}

fn recording(stream_type: u8, pid: u16) -> Vec<Vec<u8>> {
    let mut multiplexer = Multiplexer::default();
    multiplexer.tables(stream_type, pid);
    multiplexer.video(pid, 180);
    multiplexer.packets
}

/// The second packet of the first picture.
const INSIDE_A_SLICE: usize = 4;

#[test]
fn every_packet_size_gives_the_video_alone() {
    for (before, after) in [(0, 0), (4, 0), (0, 16)] {
        let file: Vec<u8> = recording(H266, VIDEO)
            .iter()
            .flat_map(|packet| [&vec![0x47; before], packet, &vec![9; after]].map(|part| part.clone()).concat())
            .collect();
        let info = assert_intact(&file, &units()).info;
        assert_eq!((info.frame_rate, info.skipped_bytes), (Ratio::new(50, 1), 0));
    }
}

#[test]
fn headers_and_start_codes_may_straddle_packets() {
    for first_packet_bytes in 1..24 {
        let mut multiplexer = Multiplexer::default();
        multiplexer.tables(H266, VIDEO);
        multiplexer.video(VIDEO, first_packet_bytes);
        assert_intact(&multiplexer.packets.concat(), &units());
    }
}

#[test]
fn video_before_the_tables_is_kept_in_a_capture_that_begins_inside_a_packet() {
    let mut packets = recording(H266, VIDEO);
    packets.extend_from_within(..3);
    let file = &packets[2..].concat()[100..];
    assert_eq!(assert_intact(file, &units()).info.skipped_bytes, 88);
}

#[test]
fn video_that_no_table_announces_is_found() {
    assert_intact(&recording(H266, VIDEO)[3..].concat(), &units());
    assert_intact(&recording(0x06, VIDEO).concat(), &units());
}

#[test]
fn a_repeated_packet_and_final_padding_are_no_damage() {
    let mut packets = recording(H266, VIDEO);
    packets.insert(INSIDE_A_SLICE, packets[INSIDE_A_SLICE].clone());
    packets.push(vec![0; 1000]);
    assert_intact(&packets.concat(), &units());
}

#[test]
fn joined_recordings_are_followed_to_another_pid() {
    let file = [recording(H266, VIDEO), recording(H266, VIDEO), recording(H266, 0x1f0)].concat().concat();
    assert_intact(&file, &vec![units(); 3].concat());
}

#[test]
fn a_lost_corrupt_or_garbled_packet_costs_one_unit() {
    type Damage = fn(&mut Vec<u8>);
    let damages: [(Damage, &str); 3] = [
        (Vec::clear, "were lost"),
        (|packet| packet[1] |= 0x80, "were lost"),
        (|packet| *packet = vec![1; 77], "77 bytes"),
    ];
    for (damage, words) in damages {
        let mut packets = [recording(H266, VIDEO), recording(H266, VIDEO)];
        damage(&mut packets[1][INSIDE_A_SLICE]);
        let content = read(&packets.concat().concat());
        assert_one_error(&content, words);
        assert_eq!(content.units[units().len() + 3..], units()[3..]);
    }
}

#[test]
fn a_file_that_ends_inside_a_video_packet_is_damaged() {
    let file = recording(H266, VIDEO).concat();
    assert_one_error(&read(&file[..file.len() - 188 - 10]), "ends inside a transport packet");
}

/// Every third picture is in the base stream, and each other in one of two temporal subsets.
/// The multiplexer sends `order`, and begins its 33-bit clock at `first_time`.
fn split_recording(order: &[usize], first_time: u64) -> Vec<u8> {
    let mut multiplexer = Multiplexer::default();
    multiplexer.section(0, 0, &[0, 1, 0xe0, MAP as u8]);
    let streams = [(TEMPORAL_SUBSET, 2), (H266, 1), (TEMPORAL_SUBSET, 3), (H266, 4), (TEMPORAL_SUBSET, 5)];
    let streams = streams.map(|(stream_type, pid)| [stream_type, 0xe1, pid, 0xf0, 0]).concat();
    multiplexer.section(MAP, 2, &[&[0xe1, 1, 0xf0, 0][..], &streams].concat());
    for &index in order {
        let time = (first_time + index as u64 * 1800) % (1 << 33);
        let stamp = [0x21 | time >> 29, time >> 22, time >> 14 | 1, time >> 7, time << 1 | 1].map(|byte| byte as u8);
        let packet = [&[0, 0, 1, 0xe0, 0, 0, 0x80, 0x80, 5][..], &stamp, &annex_b(&pictures(9)[index])].concat();
        multiplexer.send(VIDEO + index as u16 % 3, &packet, 11 + index);
        multiplexer.send(0x105, &packet, 184);
    }
    multiplexer.packets.concat()
}

#[test]
fn temporal_subsets_are_merged_by_their_timestamps() {
    let units = pictures(9).concat();
    for order in [[0, 1, 2, 3, 4, 5, 6, 7, 8], [0, 3, 6, 1, 4, 7, 2, 5, 8], [2, 5, 1, 0, 8, 4, 7, 3, 6]] {
        assert_eq!(assert_intact(&split_recording(&order, 90_000), &units).info.frame_rate, Ratio::new(50, 1));
        assert_intact(&split_recording(&order, (1 << 33) - 7000), &units);
    }
    assert_intact(&split_recording(&[0, 3, 1, 2, 6, 4, 5, 7, 8], 90_000).repeat(2), &[&units[..], &units].concat());
}

#[test]
fn a_temporal_subset_may_be_silent_but_not_lose_packets() {
    let base: Vec<Unit> = pictures(9).into_iter().step_by(3).flatten().collect();
    assert_intact(&split_recording(&[0, 3, 6], 0), &base);

    let mut file = split_recording(&[0, 1, 2, 3, 4, 5], 0);
    let second = file.chunks(188).enumerate().filter(|(_, packet)| packet[2] == 2).nth(1).unwrap().0;
    file.drain(second * 188..(second + 1) * 188);
    assert_one_error(&read(&file), "were lost");
}

#[test]
fn other_and_scrambled_video_is_refused() {
    let mut multiplexer = Multiplexer::default();
    multiplexer.tables(HEVC, VIDEO);
    assert_refused(&multiplexer.packets.concat(), "MPEG-TS with HEVC");

    let spliced = read(&[recording(H266, VIDEO), recording(HEVC, VIDEO)].concat().concat());
    assert_one_error(&spliced, "changes to HEVC");
    assert_eq!(spliced.units, units());

    let mut packets = recording(H266, VIDEO);
    packets[INSIDE_A_SLICE][3] |= 0x80;
    assert_one_error(&read(&packets.concat()), "scrambled");
}
