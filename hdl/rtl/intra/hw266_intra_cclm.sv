// The cross-component linear model, as operands of the filter.
// It downsamples a tile of luma a cycle: first the neighbours, from which it picks 4 for the fit, and then the block.
module hw266_intra_cclm
  import hw266_intra_core_pkg::*;
#(
    parameter int unsigned Bits = 10
) (
    input logic clk_i,
    input logic rst_ni,
    input logic advance_i,

    input  logic   start_i,
    input  block_t block_i,  // from the cycle after the start
    output logic   done_o,   // the last tile is being taken

    input  logic                 tile_valid_i,
    output logic                 tile_ready_o,
    input  logic [8:0][Bits-1:0] upper_i,
    input  logic [8:0][Bits-1:0] lower_i,

    input logic                 picks_valid_i,
    input logic [3:0][Bits-1:0] picks_i,  // the chroma of the 4 neighbours

    output sum_t                    sum_o,
    output weights_t                weights_o,
    output logic [3:0][3:0][Bits:0] taps_o,
    output logic signed [Bits+4:0]  bias_o
);
  // The first tile of the block then reaches the filter in the cycle in which the fit is right.
  localparam logic [2:0] LastFitCycle = 3'd5;

  typedef logic [Bits-1:0] sample_t;
  typedef logic [Bits+2:0] total_t;

  typedef enum logic [2:0] {
    Idle,
    Begin,
    Left,
    Above,
    Fit,
    Body
  } phase_e;

  // The tile at chroma position (4 * column, y), or at (-1, y) in the left phase.
  typedef struct packed {
    phase_e            phase;
    logic [4:0]        column;
    logic signed [7:0] y;
  } place_t;

  cclm_t cclm;
  place_t place_q, place_d, sampled_at_q, first_above;
  logic moves, row_ends, picked_q, last_q;
  logic [2:0] fit_cycles_q;

  assign cclm = block_i.cclm;
  assign tile_ready_o = advance_i && place_q.phase inside {Left, Above, Body};
  assign moves = tile_valid_i && tile_ready_o;
  assign row_ends = place_q.column == (place_q.phase == Above ? cclm.last_above : 5'(last_of(block_i.log2_width) >> 2));
  assign done_o = moves && place_q.phase == Body && row_ends && place_q.y == 8'(last_of(block_i.log2_height));

  always_comb begin
    if (!cclm.top_available) first_above = '{Fit, '0, '0};
    else first_above = '{Above, '0, cclm.cross_filter && !cclm.ctu_top ? -8'sd2 : -8'sd1};

    place_d = place_q;
    case (place_q.phase)
      Idle: if (start_i) place_d.phase = Begin;
      Begin: begin
        if (!cclm.uses_left) place_d = first_above;
        else place_d = '{Left, '0, cclm.cross_filter && cclm.top_available ? -8'sd1 : 8'sd0};
      end
      Left: begin
        if (moves) place_d.y = place_q.y + 8'sd1;
        if (moves && place_q.y == 8'(cclm.last_left)) place_d = first_above;
      end
      Fit: if (fit_cycles_q == LastFitCycle) place_d.phase = Body;
      default: begin
        if (moves) place_d.column = row_ends ? '0 : place_q.column + 1'b1;
        if (moves && row_ends) place_d.y = place_q.y + 8'sd1;
        if (moves && row_ends && place_q.y == -8'sd1) place_d.phase = Fit;
        if (done_o) place_d.phase = Idle;
      end
    endcase
  end

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      place_q <= '0;
      sampled_at_q <= '0;
      picked_q <= 1'b0;
      fit_cycles_q <= '0;
    end else if (advance_i) begin
      place_q <= place_d;
      sampled_at_q <= place_q;
      if (!moves) sampled_at_q.phase <= Idle;
      picked_q <= !start_i && (picked_q || picks_valid_i);
      if (place_q.phase != Fit) fit_cycles_q <= '0;
      else if (sampled_at_q.phase == Idle && picked_q) fit_cycles_q <= fit_cycles_q + 1'b1;
    end
  end

  // Where there is no neighbour, the block's own first column or row stands in.
  sample_t [8:0] upper, lower;
  logic pads_left, pads_above, one_row;

  assign pads_left = place_q.phase != Left && place_q.column == '0 && !cclm.left_available;
  assign pads_above = place_q.y == '0 && !cclm.top_available;
  assign one_row = !cclm.sub_y || (cclm.ctu_top && place_q.y < 0);
  assign upper = {upper_i[8:1], pads_left ? upper_i[1] : upper_i[0]};
  assign lower = {lower_i[8:1], pads_left ? lower_i[1] : lower_i[0]};

  // The even columns of the luma row above, for the cross-shaped filter. In 4:2:0 a row has at most 16 tiles.
  logic [4*Bits-1:0] row_above_q[16];
  sample_t [3:0] row_above, sampled_q, luma_picks_q, chroma_picks_q;

  assign row_above = row_above_q[place_q.column[3:0]];

  always_ff @(posedge clk_i) begin
    if (moves) row_above_q[place_q.column[3:0]] <= {lower[7], lower[5], lower[3], lower[1]};
    if (advance_i) last_q <= done_o;
  end

  function automatic total_t one_two_one(sample_t first, sample_t centre, sample_t last);
    return total_t'(first) + (total_t'(centre) << 1) + total_t'(last);
  endfunction

  logic signed [4:0] slope;
  logic [4:0] shift;

  for (genvar lane = 0; lane < 4; lane++) begin : gen_lane
    localparam int Centre = 2 * lane + 1;
    total_t along_upper, along_lower, vertical;

    assign along_upper = one_two_one(upper[Centre-1], upper[Centre], upper[Centre+1]);
    assign along_lower = one_two_one(lower[Centre-1], lower[Centre], lower[Centre+1]);
    assign vertical = one_two_one(pads_above ? upper[Centre] : row_above[lane], upper[Centre], lower[Centre]);

    pick_t pick;
    logic is_picked;

    assign pick = cclm.picks[lane];
    assign is_picked = pick.from_top ? sampled_at_q == {Above, pick.position[6:2], -8'sd1} :
        sampled_at_q == {Left, 5'd0, 8'(pick.position)};

    always_ff @(posedge clk_i) begin
      if (moves) begin
        if (!cclm.sub_x) sampled_q[lane] <= lower[lane+1];
        else if (one_row) sampled_q[lane] <= Bits'((along_lower + total_t'(2)) >> 2);
        else sampled_q[lane] <= Bits'((along_upper + (cclm.cross_filter ? vertical : along_lower) + total_t'(4)) >> 3);
      end

      // With no neighbour, 4 equal points give the flat line through mid-grey.
      if (place_q.phase == Begin) luma_picks_q[lane] <= '0;
      else if (is_picked) luma_picks_q[lane] <= pick.from_top ? sampled_q[pick.position[1:0]] : sampled_q[0];
      if (picks_valid_i) begin
        chroma_picks_q[lane] <=
            cclm.uses_top || cclm.uses_left ? picks_i[lane] : Bits'(1) << (block_i.bit_depth - 5'd1);
      end
    end

    assign taps_o[lane] = (4 * (Bits + 1))'(sampled_q[lane]);
    assign weights_o[lane] = {24'd0, 8'(slope)};
  end

  hw266_intra_cclm_fit #(
      .Bits(Bits)
  ) u_fit (
      .clk_i,
      .luma_i  (luma_picks_q),
      .chroma_i(chroma_picks_q),
      .slope_o (slope),
      .shift_o (shift),
      .offset_o(bias_o)
  );

  assign sum_o = '{valid: sampled_at_q.phase == Body, shift: shift, last: last_q, default: 1'b0};

  logic unused_bits;
  assign unused_bits = ^block_i;

`ifndef SYNTHESIS
  // A simulator without unknown values can miss these resets at the ports.
  /* verilator lint_off SYNCASYNCNET */
  starts_idle :
  assert property (@(posedge clk_i) $rose(rst_ni) |-> {sampled_at_q, picked_q, fit_cycles_q} == '0)
  else $error("a fit is under way after reset");
  /* verilator lint_on SYNCASYNCNET */
`endif
endmodule
