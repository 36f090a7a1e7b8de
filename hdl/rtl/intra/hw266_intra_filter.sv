// The arithmetic that every mode shares: in each of 4 lanes a weighted sum of 4 taps, a shift, a bias and a clip, and
// then PDPC. A result comes 4 cycles of `advance_i` after its operands, which bring all that it needs of their block.
module hw266_intra_filter
  import hw266_intra_core_pkg::*;
#(
    parameter int unsigned Bits = 10
) (
    input logic clk_i,
    input logic rst_ni,
    input logic advance_i,

    input sum_t                    sum_i,
    input weights_t                weights_i,
    input logic [3:0][3:0][Bits:0] taps_i,  // in two's complement
    input logic signed [Bits+4:0]  bias_i,
    input logic [4:0]              bit_depth_i,

    // PDPC pulls each sample toward a side and a top sample. A gradient is added instead.
    input logic                 side_is_gradient_i,
    input logic [3:0][Bits:0]   side_i,
    input logic [3:0][2:0]      side_decay_i,
    input logic [3:0][Bits-1:0] top_i,
    input logic [2:0]           top_decay_i,

    output logic                 reduced_valid_o,
    output logic [3:0][Bits-1:0] reduced_o,
    output logic                 pred_valid_o,
    output logic [3:0][Bits-1:0] pred_o,
    output logic                 last_o
);
  localparam int unsigned ProductBits = Bits + 9;
  localparam int unsigned SumBits = ProductBits + 2;
  localparam int unsigned PullBits = Bits + 8;

  // PDPC is the sample times what the weights leave of 64, plus the weighted neighbours, which are known early.
  typedef struct packed {
    logic [Bits+4:0]          bias;
    logic [Bits-1:0]          greatest;
    logic [3:0][PullBits-1:0] neighbours;
    logic [3:0][2:0]          side_decay;
    logic [2:0]               top_decay;
  } finish_t;

  // By stage: beside the operands, the products, the sums and the clipped samples.
  sum_t [3:0] control_q;
  finish_t [3:0] finish_q;
  weights_t weights_q;
  logic [3:0][3:0][Bits:0] taps_q;

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) control_q <= '0;
    else if (advance_i) control_q <= {control_q[2:0], sum_i};
  end

  // The weights of PDPC are powers of two.
  function automatic logic signed [PullBits-1:0] weighted(logic signed [Bits:0] value, logic [2:0] decay);
    return decay < NoPull ? (PullBits'(value) <<< 5) >>> decay : PullBits'(0);
  endfunction

  logic side_is_gradient_q;
  logic [3:0][Bits:0] side_q;
  logic [3:0][Bits-1:0] top_q;

  always_ff @(posedge clk_i) begin
    if (advance_i) begin
      {weights_q, taps_q, side_is_gradient_q, side_q, top_q} <= {weights_i, taps_i, side_is_gradient_i, side_i, top_i};
      finish_q[0] <= {bias_i, ~({Bits{1'b1}} << bit_depth_i), (4 * PullBits)'(0), side_decay_i, top_decay_i};
      finish_q[3:1] <= finish_q[2:0];
      for (int lane = 0; lane < 4; lane++) begin
        finish_q[1].neighbours[lane] <= weighted(side_q[lane], finish_q[0].side_decay[lane]) +
            weighted({1'b0, top_q[lane]}, finish_q[0].top_decay) + PullBits'(32);
        if (side_is_gradient_q) finish_q[1].side_decay[lane] <= NoPull;
      end
    end
  end

  assign reduced_valid_o = control_q[3].valid && !control_q[3].partial && control_q[3].reduced;
  assign pred_valid_o = control_q[3].valid && !control_q[3].reduced;
  assign last_o = control_q[3].last;

  function automatic logic [Bits-1:0] clip(logic signed [SumBits-1:0] value, logic [Bits-1:0] greatest);
    if (value < 0) return '0;
    return (value & ~SumBits'(greatest)) != '0 ? greatest : Bits'(value);
  endfunction

  logic signed [SumBits-1:0] rounding_q;

  always_ff @(posedge clk_i) begin
    if (advance_i) rounding_q <= SumBits'(control_q[0].rounds) << control_q[0].shift >> 1;
  end

  for (genvar lane = 0; lane < 4; lane++) begin : gen_lane
    logic signed [ProductBits-1:0] products_q[4];
    logic signed [SumBits-1:0] sum_q;
    logic [Bits-1:0] clipped_q;

    for (genvar tap = 0; tap < 4; tap++) begin : gen_tap
      always_ff @(posedge clk_i) begin
        if (advance_i) begin
          products_q[tap] <= ProductBits'($signed(weights_q[lane][tap])) * ProductBits'($signed(taps_q[lane][tap]));
        end
      end
    end

    always_ff @(posedge clk_i) begin
      if (advance_i) begin
        sum_q <= (control_q[1].accumulates ? sum_q : rounding_q) + SumBits'(products_q[0]) + SumBits'(products_q[1]) +
            SumBits'(products_q[2]) + SumBits'(products_q[3]);
        clipped_q <= clip((sum_q >>> control_q[2].shift) + SumBits'($signed(finish_q[2].bias)), finish_q[2].greatest);
      end
    end

    logic signed [PullBits-1:0] pulled;
    assign pulled = finish_q[3].neighbours[lane] + {2'd0, clipped_q, 6'd0} -
        weighted({1'b0, clipped_q}, finish_q[3].side_decay[lane]) - weighted({1'b0, clipped_q}, finish_q[3].top_decay);

    assign reduced_o[lane] = clipped_q;
    assign pred_o[lane] = clip(SumBits'(pulled) >>> 6, finish_q[3].greatest);
  end

  logic unused_bits;
  assign unused_bits = ^{control_q[3], finish_q[3].bias};
endmodule
