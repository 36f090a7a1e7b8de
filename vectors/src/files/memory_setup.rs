//! What the testbench of a set needs to know of its memory: the timing, and when the buffers change.

use super::manifest::hex_file_name;
use crate::job::Job;
use crate::layout::Block;
use crate::memory::{self, Buffer, MemoryTiming};

const FILE_NAME: &str = "loads.hex";

#[derive(Default)]
pub(super) struct MemorySetup {
    pub timing: MemoryTiming,
    /// For each job that clears the memory, the beats before it in each channel of the block and in `buffers`.
    loads: Vec<Vec<u64>>,
}

impl MemorySetup {
    /// `beats_before` counts, for each channel of the job, the beats of the jobs before it.
    pub fn note(&mut self, job: &Job, beats_before: &[u64]) {
        let buffers = job.block.channels.len() + memory::BUFFERS;
        if job.block.reads_memory && job.beats(buffers).any(Buffer::clears) {
            self.loads.push(beats_before[..=buffers].into());
        }
    }

    /// The name and the text of the file of loads. Its last line has all `beats`.
    pub fn file(&self, beats: &[u64], block: &Block) -> (String, String) {
        let totals = &beats[..=block.channels.len() + memory::BUFFERS];
        let line = |counts: &[u64]| counts.iter().rev().map(|count| format!("{count:08x}")).collect::<String>() + "\n";
        (FILE_NAME.into(), self.loads.iter().map(Vec::as_slice).chain([totals]).map(line).collect())
    }

    /// The memory in the top module of the testbench.
    pub fn instance(&self, beats: &[u64], block: &Block) -> String {
        let MemoryTiming { latency, outstanding, burst_bytes, burst_time } = self.timing;
        let wire = |port: crate::layout::Port| format!("  wire [{}:0] {};\n", port.bits - 1, port.name);
        // Each name ends in the direction that it has at the design.
        let connection = |port: crate::layout::Port| {
            let (stem, direction) = port.name.split_at(port.name.len() - 1);
            format!(",\n      .{stem}{}({})", if direction == "o" { 'i' } else { 'o' }, port.name)
        };
        let each_channel = |signal: &str| {
            block.channels.iter().rev().map(|it| format!("{}_{signal}", it.name)).collect::<Vec<_>>().join(", ")
        };
        let [buffers, image] = [memory::BUFFERS, memory::IMAGE].map(|at| hex_file_name(&memory::CHANNELS[at]));
        format!(
            "
{wires}  hw266_tb_memory #(
      .BufferFile(\"{buffers}\"), .Buffers({buffer_beats}), .ImageFile(\"{image}\"), .Lines({lines}),
      .LoadFile(\"{FILE_NAME}\"), .Loads({loads}), .Channels({channels}),
      .Latency({latency}), .Outstanding({outstanding}), .BurstBytes({burst_bytes}), .BurstTime({burst_time})
  ) u_memory (
      .clk_i(clk_i), .rst_ni(rst_ni),
      .counts_i({{{counts}}}),
      .limits_o({{{limits}}}){connections}
  );
",
            wires = memory::ports().map(wire).collect::<String>(),
            connections = memory::ports().map(connection).collect::<String>(),
            buffer_beats = beats[block.channels.len() + memory::BUFFERS],
            lines = beats[block.channels.len() + memory::IMAGE],
            loads = self.loads.len(),
            channels = block.channels.len(),
            counts = each_channel("count"),
            limits = each_channel("limit"),
        )
    }
}
