// Goes through the strips of one lane's blocks, a row a cycle and with no gap. A strip takes a cycle for each row that
// it reads, and one for each further row that it makes of a smaller reference.
module hw266_inter_strips
  import hw266_inter_core_pkg::*;
  import hw266_windows_pkg::*;
(
    input logic clk_i,
    input logic rst_ni,

    input logic [1:0] chroma_format_idc_i,

    input  logic           block_valid_i,
    output logic           block_ready_o,
    input  interpolation_t block_i,

    input  logic        refinement_valid_i,
    output logic        refinement_ready_o,
    input  refinement_t refinement_i,

    input  row_count_t written_i,
    output row_count_t freed_o,
    input  logic [4:0] taken_rows_i,  // interpolated ones that have left their queue

    output row_step_t                    step_o,
    output logic [$clog2(WindowRows)-1:0] read_row_o
);
  typedef logic signed [15:0] moved_t;

  typedef struct packed {
    interpolation_t block;  // with the fractions of its first sample
    logic is_first, is_last, skips_bdof;
    logic [4:0] shift;
    logic signed [6:0] top;  // the row of the window that it reads first, were there no padding
  } strip_t;

  // The next strip.
  strip_t strip_q, running_q;
  logic has_strip_q, is_running_q, prepares, is_last, starts, ends;
  logic [1:0] index_q, halved;
  logic [13:0] advance_q;
  logic signed [$bits(row_count_t)-1:0] rows_to_spare;

  assign halved = halved_axes(chroma_format_idc_i);
  assign rows_to_spare = written_i - block_i.first_row - row_count_t'(block_i.axes[1].samples);
  assign is_last = index_q == last_strip(block_i.log2_size.width);
  assign prepares = block_valid_i && rows_to_spare >= 0 && (!block_i.dmvr || refinement_valid_i) &&
      (!has_strip_q || starts);
  assign block_ready_o = prepares && is_last;
  assign refinement_ready_o = block_ready_o && block_i.dmvr && block_i.ends_subblock;

  always_ff @(posedge clk_i) begin
    if (prepares) begin
      moved_t moved[2];
      logic [4:0] column;
      for (int axis = 0; axis < 2; axis++) begin
        moved_t offset;
        offset = block_i.dmvr ? moved_t'($signed(refinement_i.offset[axis])) : moved_t'(0);
        moved[axis] = moved_t'(block_i.axes[axis].fraction) + (offset << (block_i.chroma && halved[axis] ? 5 : 6));
      end
      moved[0] += moved_t'(advance_q);
      column = 5'(moved[0] >>> FractionBits) + 5'(block_i.axes[0].lead);
      strip_q.block <= block_i;
      for (int axis = 0; axis < 2; axis++) strip_q.block.axes[axis].fraction <= FractionBits'(moved[axis]);
      strip_q.is_first <= index_q == '0;
      strip_q.is_last <= is_last;
      strip_q.skips_bdof <= block_i.dmvr && refinement_i.skips_bdof;
      // The filters begin 3 samples, or one of Cb and Cr, before their position.
      strip_q.shift <= block_i.chroma ? (column << 1) + 5'd2 : column + 5'd1;
      strip_q.top <= 7'(moved[1] >>> FractionBits);
    end
  end

  // Its rows.
  logic [6:0] held_rows_q, starting_rows;
  logic [3:0] unread_q;  // before the next row can be made
  logic [4:0] unmade_q;
  logic [5:0] read_q;
  logic [FractionBits+1:0] next_position;
  logic [5:0] border_row, row;

  assign starting_rows = 7'd1 << strip_q.block.log2_size.height;
  assign starts = has_strip_q && (!is_running_q || ends) && held_rows_q + starting_rows <= 7'(FilteredRows);
  assign ends = step_o.emits && unmade_q == 5'd1;
  assign next_position = 12'(running_q.block.axes[1].fraction) + running_q.block.axes[1].step;
  // The border begins one row above the nearest whole one.
  assign border_row =
      read_q + 6'd1 - 6'(running_q.block.axes[1].lead) - 6'(running_q.block.axes[1].fraction[FractionBits-1]);

  always_comb begin
    if (running_q.top[6]) row = '0;
    else if (6'(running_q.top) < running_q.block.axes[1].samples) row = 6'(running_q.top);
    else row = running_q.block.axes[1].samples - 1'b1;
    read_row_o = $bits(read_row_o)'(running_q.block.first_row) + $bits(read_row_o)'(row);

    step_o.reads = is_running_q && unread_q != '0;
    step_o.emits = is_running_q && unread_q <= 4'd1;
    step_o.is_first = read_q == '0;
    step_o.is_border = step_o.reads && running_q.block.bordered &&
        border_row < (6'd1 << running_q.block.log2_size.height) + 6'd2;
    step_o.chroma = running_q.block.chroma;
    step_o.affine = running_q.block.affine;
    step_o.half_sample = running_q.block.half_sample;
    step_o.has_left_strip = running_q.block.bdof && !running_q.is_first;
    step_o.skips_bdof = running_q.skips_bdof;
    step_o.shift = running_q.shift;
    step_o.axes = running_q.block.axes;
  end

  always_ff @(posedge clk_i) begin
    if (starts) begin
      running_q <= strip_q;
      unread_q <= strip_q.block.axes[1].whole ? 4'd1 : {3'(strip_q.block.axes[1].lead) + 3'd1, 1'b0};
      unmade_q <= 5'(starting_rows);
      read_q <= '0;
    end else begin
      if (step_o.reads) begin
        running_q.top <= running_q.top + 1'b1;
        read_q <= read_q + 1'b1;
        unread_q <= unread_q - 1'b1;
      end
      if (step_o.emits) begin
        running_q.block.axes[1].fraction <= FractionBits'(next_position);
        unread_q <= 4'(next_position[FractionBits+:2]);
        unmade_q <= unmade_q - 1'b1;
      end
    end
  end

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      has_strip_q <= 1'b0;
      is_running_q <= 1'b0;
      index_q <= '0;
      advance_q <= '0;
      held_rows_q <= '0;
      freed_o <= '0;
    end else begin
      has_strip_q  <= prepares || (has_strip_q && !starts);
      is_running_q <= starts || (is_running_q && !ends);
      held_rows_q  <= held_rows_q + (starts ? starting_rows : '0) - 7'(taken_rows_i);
      if (prepares) begin
        index_q   <= is_last ? '0 : index_q + 1'b1;
        advance_q <= is_last ? '0 : advance_q + {block_i.axes[0].step, 2'b00};
      end
      if (ends && running_q.is_last) begin
        freed_o <= running_q.block.first_row + row_count_t'(running_q.block.axes[1].samples);
      end
    end
  end

  logic unused_bits;
  assign unused_bits = ^running_q;

`ifndef SYNTHESIS
  hw266_reset_check #(35) u_reset_check (
      clk_i, rst_ni, {has_strip_q, is_running_q, index_q, advance_q, held_rows_q, freed_o});
`endif
endmodule
