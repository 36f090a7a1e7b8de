// The arithmetic that every mode shares: in each of 4 lanes a weighted sum of 4 taps, a shift, a bias and a clip, and
// then PDPC. A result comes 3 cycles of `advance_i` after its operands, which bring all that it needs of their block.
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

  typedef struct packed {
    logic [Bits+4:0]      bias;
    logic [Bits-1:0]      greatest;
    logic                 side_is_gradient;
    logic [3:0][Bits:0]   side;
    logic [3:0][2:0]      side_decay;
    logic [3:0][Bits-1:0] top;
    logic [2:0]           top_decay;
  } finish_t;

  // By stage: beside the products, the sums and the clipped samples.
  sum_t [3:1] control_q;
  finish_t [3:1] finish_q;
  finish_t finish;

  assign finish = '{
      bias: bias_i,
      greatest: ~({Bits{1'b1}} << bit_depth_i),
      side_is_gradient: side_is_gradient_i,
      side: side_i,
      side_decay: side_decay_i,
      top: top_i,
      top_decay: top_decay_i
  };

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) control_q <= '0;
    else if (advance_i) control_q <= {control_q[2:1], sum_i};
  end

  always_ff @(posedge clk_i) begin
    if (advance_i) finish_q <= {finish_q[2:1], finish};
  end

  assign reduced_valid_o = control_q[3].valid && !control_q[3].partial && control_q[3].reduced;
  assign pred_valid_o = control_q[3].valid && !control_q[3].reduced;
  assign last_o = control_q[3].last;

  function automatic logic [Bits-1:0] clip(logic signed [SumBits-1:0] value, logic [Bits-1:0] greatest);
    if (value < 0) return '0;
    return (value & ~SumBits'(greatest)) != '0 ? greatest : Bits'(value);
  endfunction

  // The weights of PDPC are powers of two.
  function automatic logic signed [PullBits-1:0] pull(logic signed [Bits:0] difference, logic [2:0] decay);
    return decay < NoPull ? (PullBits'(difference) <<< 5) >>> decay : PullBits'(0);
  endfunction

  logic signed [SumBits-1:0] rounding;
  assign rounding = SumBits'(control_q[1].rounds) << control_q[1].shift >> 1;

  for (genvar lane = 0; lane < 4; lane++) begin : gen_lane
    logic signed [ProductBits-1:0] products_q[4];
    logic signed [SumBits-1:0] sum_q;
    logic [Bits-1:0] clipped_q;

    for (genvar tap = 0; tap < 4; tap++) begin : gen_tap
      always_ff @(posedge clk_i) begin
        if (advance_i) begin
          products_q[tap] <= ProductBits'($signed(weights_i[lane][tap])) * ProductBits'($signed(taps_i[lane][tap]));
        end
      end
    end

    always_ff @(posedge clk_i) begin
      if (advance_i) begin
        sum_q <= (control_q[1].accumulates ? sum_q : rounding) + SumBits'(products_q[0]) + SumBits'(products_q[1]) +
            SumBits'(products_q[2]) + SumBits'(products_q[3]);
        clipped_q <= clip((sum_q >>> control_q[2].shift) + SumBits'($signed(finish_q[2].bias)), finish_q[2].greatest);
      end
    end

    logic signed [Bits:0] to_side, to_top;
    logic signed [PullBits-1:0] pulled;

    assign to_side = finish_q[3].side[lane] - (finish_q[3].side_is_gradient ? '0 : {1'b0, clipped_q});
    assign to_top = {1'b0, finish_q[3].top[lane]} - {1'b0, clipped_q};
    assign pulled = $signed({2'd0, clipped_q, 6'd32}) + pull(to_side, finish_q[3].side_decay[lane]) +
        pull(to_top, finish_q[3].top_decay);

    assign reduced_o[lane] = clipped_q;
    assign pred_o[lane] = clip(SumBits'(pulled) >>> 6, finish_q[3].greatest);
  end

  logic unused_bits;
  assign unused_bits = ^{control_q[3], finish_q[3].bias};
endmodule
