// A ring of predicted samples. It takes the part of a unit in a VPDU in any order, and once that is whole gives it by
// transform blocks, a word a cycle. A block that is 2 wide takes a cycle for each row.
module hw266_inter_buffer
  import hw266_inter_core_pkg::*;
  import hw266_unit_scan_pkg::*;
  import hw266_windows_pkg::halved_axes;
#(
    parameter int unsigned SampleBits = 10,
    parameter int unsigned Words      = 1024
) (
    input logic clk_i,
    input logic rst_ni,

    input  logic [1:0] chroma_format_idc_i,
    output logic       is_empty_o,

    // Each takes its room a cycle after it is offered, at the earliest.
    input  logic  area_valid_i,
    output logic  area_ready_o,
    input  area_t area_i,

    input logic                       write_i,
    input logic                       ends_area_i,
    input word_t                      word_i,
    input logic [3:0][SampleBits-1:0] samples_i,

    output logic                       out_valid_o,
    input  logic                       out_ready_i,  // while it is low, nothing moves
    output logic [3:0][SampleBits-1:0] out_o
);
  localparam int unsigned AddressBits = $clog2(Words), QueuedAreas = 64;

  typedef logic [AddressBits-1:0] address_t;
  typedef logic [$clog2(Words+4096):0] words_t;

  typedef struct packed {
    area_t area;
    word_t words;
  } held_t;

  function automatic address_t beyond(address_t base, word_t words);
    words_t sum = words_t'(base) + words_t'(words);
    return address_t'(sum >= words_t'(Words) ? sum - words_t'(Words) : sum);
  endfunction

  logic [1:0] halved;
  logic has_chroma;

  assign halved = halved_axes(chroma_format_idc_i);
  assign has_chroma = chroma_format_idc_i != 2'd0;

  // Room, and writing.
  words_t used_q;
  word_t offered_q, released;
  held_t held, reading_q;
  address_t write_base_q, read_base_q;
  word_t written_words;
  logic is_sized_q, allots, queue_ready, held_valid, starts, unused_ready, unused_valid;
  logic [$clog2(QueuedAreas)+1:0] whole_areas_q;

  assign area_ready_o = is_sized_q && queue_ready && used_q + words_t'(offered_q) <= words_t'(Words);
  assign allots = area_valid_i && area_ready_o;

  always_ff @(posedge clk_i) offered_q <= word_of(area_i.size, halved, has_chroma ? 2'd3 : 2'd1, '0, '0);

  hw266_ram_fifo #(
      .Width($bits(held_t)),
      .Depth(QueuedAreas)
  ) u_areas (
      .clk_i,
      .rst_ni,
      .in_valid_i (allots),
      .in_ready_o (queue_ready),
      .in_i       ({area_i, offered_q}),
      .out_valid_o(held_valid),
      .out_ready_i(starts),
      .out_o      (held)
  );

  // An area takes at least 6 cycles, and its last row 7 to come, so at most 3 are open.
  hw266_fifo #(
      .Width($bits(word_t)),
      .Depth(4)
  ) u_open_areas (
      .clk_i,
      .rst_ni,
      .in_valid_i (allots),
      .in_ready_o (unused_ready),
      .in_i       (offered_q),
      .out_valid_o(unused_valid),
      .out_ready_i(write_i && ends_area_i),
      .out_o      (written_words)
  );

  // Reading: the blocks of each transform unit, plane by plane.
  offset_t block_q, unit_start_q;
  scan_t next_block;
  logic is_reading_q, steps, ends_row, ends_block, ends_plane, ends_area, is_narrow;
  logic [1:0] c_idx_q, halves, block_index_q, unit_index_q;
  logic [3:0] column_q;
  logic [5:0] row_q, x, y;
  logic [2:0] log2_width;

  assign halves = c_idx_q != 2'd0 ? halved : 2'b00;
  assign log2_width = reading_q.area.transform_block.width - 3'(halves[0]);
  assign is_narrow = log2_width == 3'd1;
  assign next_block = scan(block_q, reading_q.area.transform_block, square(3'd6), reading_q.area.size);
  assign x = 6'({block_q.x, 2'b00} >> halves[0]);
  assign y = 6'({block_q.y, 2'b00} >> halves[1]);
  assign ends_row = column_q == ~4'(6'h3f << log2_width >> 2);
  assign ends_block = ends_row && row_q == ~(6'h3f << reading_q.area.transform_block.height) >> halves[1];
  assign ends_plane =
      reading_q.area.first_unit_blocks == '0 || block_index_q + 1'b1 == reading_q.area.first_unit_blocks ||
      block_index_q == 2'd3;
  assign steps = is_reading_q && out_ready_i;
  assign ends_area = steps && ends_block && next_block.ends_unit && (c_idx_q[1] || !has_chroma);
  assign starts = held_valid && whole_areas_q != '0 && !is_reading_q;

  always_ff @(posedge clk_i) begin
    if (starts) begin
      reading_q <= held;
      block_q <= '0;
      unit_start_q <= '0;
      block_index_q <= '0;
      unit_index_q <= '0;
      c_idx_q <= '0;
      column_q <= '0;
      row_q <= '0;
    end else if (steps) begin
      column_q <= ends_row ? '0 : column_q + 1'b1;
      if (ends_row) row_q <= ends_block ? '0 : row_q + 1'b1;
      if (ends_block && ends_plane && has_chroma && !c_idx_q[1]) begin
        c_idx_q <= c_idx_q + 1'b1;
        block_q <= unit_start_q;
        block_index_q <= unit_index_q;
      end else if (ends_block) begin
        block_q <= next_block.next;
        block_index_q <= block_index_q + 1'b1;
        if (ends_plane) begin
          c_idx_q <= '0;
          unit_start_q <= next_block.next;
          unit_index_q <= block_index_q + 1'b1;
        end
      end
    end
  end

  typedef struct packed {
    logic is_narrow, is_right_half, is_lower_row;
  } read_t;

  logic [2:1] valid_q;
  read_t read_q[2:1];
  word_t read_word_q, area_words_q;
  logic ends_area_q, reads;
  logic [3:0][SampleBits-1:0] word;
  logic [1:0][SampleBits-1:0] half, upper_row_q;

  assign reads = valid_q[1] && out_ready_i;
  assign released = reads && ends_area_q ? area_words_q : '0;
  assign is_empty_o = used_q == '0;

  always_ff @(posedge clk_i) begin
    if (steps) begin
      read_word_q <= word_of(reading_q.area.size, halved, c_idx_q, x[5:2] + column_q, y + row_q);
      read_q[1] <= '{is_narrow: is_narrow, is_right_half: x[1], is_lower_row: row_q[0]};
      ends_area_q <= ends_area;
      area_words_q <= reading_q.words;
    end
    if (reads) read_q[2] <= read_q[1];
    if (valid_q[2] && out_ready_i) upper_row_q <= half;
  end

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      is_sized_q <= 1'b0;
      used_q <= '0;
      write_base_q <= '0;
      read_base_q <= '0;
      whole_areas_q <= '0;
      is_reading_q <= 1'b0;
      valid_q <= '0;
    end else begin
      is_sized_q <= area_valid_i && !allots;
      used_q <= used_q + (allots ? words_t'(offered_q) : '0) - words_t'(released);
      if (write_i && ends_area_i) write_base_q <= beyond(write_base_q, written_words);
      if (reads && ends_area_q) read_base_q <= beyond(read_base_q, area_words_q);
      whole_areas_q <= whole_areas_q + $bits(whole_areas_q)'(write_i && ends_area_i) - $bits(whole_areas_q)'(starts);
      is_reading_q <= starts || (is_reading_q && !ends_area);
      if (out_ready_i) valid_q <= {valid_q[1], is_reading_q};
    end
  end

  hw266_ram #(
      .Width($bits(word)),
      .Depth(Words)
  ) u_samples (
      .clk_i,
      .write_i,
      .write_addr_i(beyond(write_base_q, word_i)),
      .write_data_i(samples_i),
      .read_i      (reads),
      .read_addr_i (beyond(read_base_q, read_word_q)),
      .read_data_o (word)
  );

  assign half = read_q[2].is_right_half ? word[3:2] : word[1:0];
  assign out_valid_o = valid_q[2] && (!read_q[2].is_narrow || read_q[2].is_lower_row);
  assign out_o = read_q[2].is_narrow ? {half, upper_row_q} : word;

  logic unused_bits;
  assign unused_bits = ^{x[0], next_block.ends_block, next_block.ends_vpdu};

`ifndef SYNTHESIS
  hw266_reset_check #($bits(words_t) + 2 * AddressBits + $bits(whole_areas_q) + 4) u_reset_check (
      clk_i, rst_ni, {is_sized_q, used_q, write_base_q, read_base_q, whole_areas_q, is_reading_q, valid_q});
`endif
endmodule
