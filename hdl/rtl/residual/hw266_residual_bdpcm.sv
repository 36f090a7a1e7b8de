// Undoes BDPCM: adds to each level the one above it or on its left, and saturates. Other items pass unchanged.
// Along a row each sum needs the one before, so a beat takes two cycles, with two adders in series in each.
module hw266_residual_bdpcm
  import hw266_residual_pkg::*;
  import hw266_residual_pipe_pkg::*;
(
    input logic clk_i,
    input logic rst_ni,

    input  logic  in_valid_i,
    output logic  in_ready_o,
    input  item_t in_i,

    output logic  out_valid_o,
    input  logic  out_ready_i,
    output item_t out_o
);
  localparam int unsigned MaxGroups = 32 / Lanes;
  localparam int unsigned Sign = CoefficientBits - 1;

  function automatic coefficient_t saturating_sum(coefficient_t a, coefficient_t b);
    logic [Sign+1:0] sum = {a[Sign], a} + {b[Sign], b};
    return sum[Sign+1] == sum[Sign] ? sum[Sign:0] : {sum[Sign+1], {Sign{sum[Sign]}}};
  endfunction

  quad_t row_above_q[MaxGroups];
  coefficient_t [1:0] pair_q;  // the last two sums along a row
  logic second_half_q;

  logic horizontal, vertical, has_room, steps, completes;
  assign horizontal = in_i.op == OpBdpcmHorizontal;
  assign vertical = in_i.op == OpBdpcmVertical;
  assign has_room = !out_valid_o || out_ready_i;
  assign steps = in_valid_i && has_room;
  assign completes = !horizontal || second_half_q;
  assign in_ready_o = has_room && completes;

  quad_t down;
  coefficient_t [1:0] pair;

  always_comb begin
    automatic quad_t above = vertical && in_i.part.y != '0 ? row_above_q[in_i.part.x[4:2]] : '0;
    automatic coefficient_t left = second_half_q || in_i.part.x[4:2] != '0 ? pair_q[1] : '0;
    automatic coefficient_t [1:0] levels = second_half_q ? in_i.part.values[3:2] : in_i.part.values[1:0];
    for (int lane = 0; lane < Lanes; lane++) down[lane] = saturating_sum(in_i.part.values[lane], above[lane]);
    pair[0] = saturating_sum(levels[0], left);
    pair[1] = saturating_sum(levels[1], pair[0]);
  end

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      out_valid_o   <= 1'b0;
      second_half_q <= 1'b0;
    end else begin
      if (has_room) out_valid_o <= in_valid_i && completes;
      if (steps) second_half_q <= !completes;
    end
  end

  always_ff @(posedge clk_i) begin
    if (steps) begin
      out_o <= in_i;
      out_o.part.values <= horizontal ? {pair, pair_q} : down;
      pair_q <= pair;
    end
    if (steps && vertical) row_above_q[in_i.part.x[4:2]] <= down;
  end

`ifndef SYNTHESIS
  // A simulator without unknown values can miss these resets at the ports.
  /* verilator lint_off SYNCASYNCNET */
  starts_idle :
  assert property (@(posedge clk_i) $rose(rst_ni) |-> second_half_q == '0)
  else $error("a beat is half done after reset");
  /* verilator lint_on SYNCASYNCNET */
`endif
endmodule
