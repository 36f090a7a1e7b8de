// Merge with a motion vector difference: the farther reference takes MmvdOffset, and the nearer its share of it.
// The offset is ready to be scaled 1 cycle after the references are, and the sum as soon as it comes back.
module hw266_motion_mmvd
  import hw266_motion_core_pkg::*;
(
    input logic clk_i,

    input logic         fullpel_only_i,
    input logic   [2:0] distance_idx_i,
    input logic   [1:0] direction_idx_i,
    input logic   [1:0] used_i,
    input mv_t    [1:0] mv_i,
    /* verilator lint_off UNUSEDSIGNAL */
    input entry_t [1:0] references_i,
    /* verilator lint_on UNUSEDSIGNAL */

    output scaling_t       scaling_o,
    input  mv_t            scaled_i,
    output mv_t      [1:0] mv_o
);
  mv_t offset_q;
  logic [1:0][1:0] signs;
  logic [MvBits-1:0] distance;
  logic nearer_q, mirrors_q, is_long_term;

  assign distance = (fullpel_only_i ? MvBits'(16) : MvBits'(4)) << distance_idx_i;
  assign is_long_term = references_i[0].long_term || references_i[1].long_term;

  always_ff @(posedge clk_i) begin
    offset_q <= '0;
    offset_q[direction_idx_i[1]] <= direction_idx_i[0] ? -distance : distance;
    nearer_q <= references_i[0].magnitude >= references_i[1].magnitude;
    mirrors_q <= is_long_term && signs[0] != signs[1];
  end

  always_comb begin
    for (int l = 0; l < 2; l++) signs[l] = {references_i[l].distance[7], references_i[l].distance != '0};
  end

  always_comb begin
    scaling_o.unscaled = is_long_term;
    scaling_o.tb = references_i[nearer_q].distance;
    scaling_o.td = references_i[!nearer_q].distance;
    for (int axis = 0; axis < 2; axis++) begin
      scaling_o.mv[axis] = (MvBits + 1)'(mirrors_q ? -widened(offset_q[axis]) : widened(offset_q[axis]));
    end
  end

  always_comb begin
    for (int l = 0; l < 2; l++) begin
      automatic mv_t offset = used_i == 2'b11 && nearer_q == 1'(l) ? scaled_i : offset_q;
      for (int axis = 0; axis < 2; axis++) begin
        mv_o[l][axis] = used_i[l] ? clipped(widened(mv_i[l][axis]) + widened(offset[axis])) : '0;
      end
    end
  end
endmodule
