// 32 multipliers: each cycle, 4 lanes weigh the same 8 operands. A result is the sum over the steps from `first_i` to
// `last_i`, rounded, shifted and saturated.
//
// Even and odd taps are summed apart. With `mirrored_i` a second result follows the first: their difference, with
// the lanes reversed. For the DCT-2, those are the outputs at the same distance from the far end.
//
//   operands | multiply | carry back | add 4 | accumulate | even +- odd | shift and saturate
module hw266_residual_dot
  import hw266_residual_pipe_pkg::*;
#(
    parameter int unsigned ResultBits = CoefficientBits,
    parameter bit Saturates = 1'b1,  // else every result must fit
    parameter int unsigned TagBits = 1
) (
    input logic clk_i,
    input logic rst_ni,

    input  logic                    step_valid_i,
    output logic                    step_ready_o,
    input  operands_t               operands_i,
    input  weights_t                weights_i,
    input  logic                    first_i,
    input  logic                    last_i,
    input  logic                    mirrored_i,
    input  logic      [        3:0] shift_i,
    input  logic      [TagBits-1:0] tag_i,         // comes out with the result

    output logic                             result_valid_o,
    input  logic                             result_ready_i,
    output logic [Lanes-1:0][ResultBits-1:0] result_o,
    output logic                             is_mirror_o,      // this is the second of two results
    output logic                             mirror_follows_o, // this is the first of two
    output logic [TagBits-1:0]               tag_o
);
  localparam int unsigned MaxTaps = 32;
  localparam int unsigned ProductBits = CoefficientBits + 8;
  // No weight is -128, which saves a bit.
  localparam int unsigned SumBits = ProductBits + $clog2(MaxTaps) - 1;

  typedef logic signed [SumBits-1:0] sum_t;

  typedef struct packed {
    logic               first;
    logic               last;
    logic               mirrored;
    logic [3:0]         shift;
    logic [TagBits-1:0] tag;
  } control_t;

  // Stages 1 to 5 move together. Stage 6 holds a finished sum until its one or two results have left.
  logic [6:1] valid_q;
  control_t controls_q[1:6];
  logic is_mirror_q, advance, finishes, has_room, out_ready, mirror_follows;

  assign mirror_follows = controls_q[6].mirrored && !is_mirror_q;
  assign has_room = !valid_q[6] || (out_ready && !mirror_follows);
  assign finishes = valid_q[5] && controls_q[5].last;
  assign advance = !finishes || has_room;
  assign step_ready_o = advance;

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      valid_q <= '0;
      is_mirror_q <= 1'b0;
    end else begin
      if (advance) valid_q[5:1] <= {valid_q[4:1], step_valid_i};
      if (has_room) valid_q[6] <= finishes;
      if (valid_q[6] && out_ready) is_mirror_q <= mirror_follows;
    end
  end

  operands_t operands_q;
  weights_t  weights_q;

  always_ff @(posedge clk_i) begin
    if (advance) begin
      controls_q[1] <= '{first: first_i, last: last_i, mirrored: mirrored_i, shift: shift_i, tag: tag_i};
      for (int stage = 2; stage <= 5; stage++) controls_q[stage] <= controls_q[stage-1];
    end
    if (advance && step_valid_i) begin
      operands_q <= operands_i;
      weights_q  <= weights_i;
    end
    if (has_room) controls_q[6] <= controls_q[5];
  end

  sum_t half, differences[Lanes];
  logic [Lanes-1:0][ResultBits-1:0] result;
  assign half = sum_t'(1) << controls_q[4].shift >> 1;

  for (genvar lane = 0; lane < Lanes; lane++) begin : gen_lane
    logic signed [ProductBits-1:0] products[Taps];
    sum_t even_q, odd_q, even_total_q, odd_total_q, sum_q, difference_q;

    for (genvar tap = 0; tap < Taps; tap++) begin : gen_tap
      // An FPGA's multiplier can be far from its adder, so the way back has a cycle of its own.
      logic signed [ProductBits-1:0] product_q, carried_q;
      always_ff @(posedge clk_i) begin
        if (advance && valid_q[1]) begin
          product_q <= ProductBits'($signed(operands_q[tap])) * ProductBits'($signed(weights_q[lane][tap]));
        end
        if (advance && valid_q[2]) carried_q <= product_q;
      end
      assign products[tap] = carried_q;
    end

    always_ff @(posedge clk_i) begin
      if (advance && valid_q[3]) begin
        even_q <= (sum_t'(products[0]) + sum_t'(products[2])) + (sum_t'(products[4]) + sum_t'(products[6]));
        odd_q  <= (sum_t'(products[1]) + sum_t'(products[3])) + (sum_t'(products[5]) + sum_t'(products[7]));
      end
      if (advance && valid_q[4]) begin
        even_total_q <= (controls_q[4].first ? half : even_total_q) + even_q;
        odd_total_q  <= (controls_q[4].first ? '0 : odd_total_q) + odd_q;
      end
      if (has_room && finishes) begin
        sum_q <= even_total_q + odd_total_q;
        difference_q <= even_total_q - odd_total_q;
      end else if (out_ready && mirror_follows) begin
        sum_q <= differences[Lanes-1-lane];
      end
    end
    assign differences[lane] = difference_q;

    sum_t shifted;
    logic negative, fits;
    assign shifted = sum_q >>> controls_q[6].shift;
    assign negative = shifted[SumBits-1];
    assign fits = !Saturates || shifted[SumBits-1:ResultBits-1] == {(SumBits - ResultBits + 1) {negative}};
    assign result[lane] = fits ? shifted[ResultBits-1:0] : {negative, {(ResultBits - 1) {!negative}}};
  end

  hw266_fifo #(
      .Width($bits(result) + 2 + TagBits)
  ) u_out (
      .clk_i,
      .rst_ni,
      .in_valid_i (valid_q[6]),
      .in_ready_o (out_ready),
      .in_i       ({result, is_mirror_q, mirror_follows, controls_q[6].tag}),
      .out_valid_o(result_valid_o),
      .out_ready_i(result_ready_i),
      .out_o      ({result_o, is_mirror_o, mirror_follows_o, tag_o})
  );
endmodule
