// subblockMergeCandList. No candidate is pruned, so it finds out which ones exist and builds only the chosen one.
// An inherited one is given as its position.
module hw266_motion_subblock
  import hw266_motion_core_pkg::*;
  import hw266_motion_pkg::*;
  import hw266_unit_scan_pkg::*;
(
    input logic clk_i,

    /* verilator lint_off UNUSEDSIGNAL */
    input slice_t     slice_i,
    /* verilator lint_on UNUSEDSIGNAL */
    input logic [3:0] collocated_picture_i,
    input log2_size_t size_i,
    input logic [2:0] index_i,

    input  step_t            step_i,
    input  candidate_t       seen_i,
    input  logic             is_affine_i,     // the neighbour that is seen
    input  motion_info_t     bottom_right_i,
    output logic [1:0][14:0] displacement_o,  // of SbTMVP, from the step after A1 on
    input  logic             has_centre_i,

    output logic           done_o,
    output logic           is_temporal_o,
    output logic           inherits_o,
    output position_e      position_o,
    output motion_info_t   motion_o,
    output logic           six_parameter_o,
    output corners_t [1:0] corners_o
);
  // The places in the list. A constructed candidate is named by its corners.
  localparam int unsigned Temporal = 0, Left = 1, Above = 2, Of123 = 3, Of124 = 4, Of134 = 5, Of234 = 6;
  localparam int unsigned Of12 = 7, Of13 = 8, Places = 9;
  localparam logic [3:0] CornerSets[6] = '{4'b0111, 4'b1011, 4'b1101, 4'b1110, 4'b0011, 4'b0101};
  localparam int unsigned Fraction = 4;  // a side is at most 16 times the other

  motion_info_t [2:0] spatial_q;
  /* verilator lint_off UNUSEDSIGNAL */
  motion_info_t [3:0] corner;
  motion_info_t first;
  /* verilator lint_on UNUSEDSIGNAL */
  position_e left_q, above_q;
  logic has_left_q, has_above_q;
  logic [1:0] is_collocated;

  assign corner = {bottom_right_i, spatial_q};
  assign is_collocated = seen_i.motion.used &
      {seen_i.picture[1] == collocated_picture_i, seen_i.picture[0] == collocated_picture_i};

  always_ff @(posedge clk_i) begin
    if (step_i == StepB2 || (step_i inside {StepB3, StepA2} && corner[0].used == '0)) spatial_q[0] <= seen_i.motion;
    if (step_i == StepB1 || (step_i == StepB0 && corner[1].used == '0)) spatial_q[1] <= seen_i.motion;
    if (step_i == StepA1 || (step_i == StepA0 && corner[2].used == '0)) spatial_q[2] <= seen_i.motion;
    if (step_i == StepA1 || (step_i == StepA0 && is_affine_i)) begin
      has_left_q <= is_affine_i;
      left_q <= position_e'(step_i - StepB1);
    end
    if (step_i == StepB1 || (step_i == StepB0 && is_affine_i) || (step_i == StepB2 && !has_above_q)) begin
      has_above_q <= is_affine_i;
      above_q <= position_e'(step_i - StepB1);
    end
    if (step_i == StepA1) begin
      for (int axis = 0; axis < 2; axis++) begin
        displacement_o[axis] <= is_collocated == '0 ? '0 :
            15'(rounded(widened(seen_i.motion.mv[!is_collocated[0]][axis]), 4));
      end
    end
  end

  // The lists in which all corners of a set have one reference.
  logic [5:0][1:0] lists_q;
  logic [Places-1:0] exists, chosen_q;
  logic [1:0] used;

  function automatic logic agree(logic [3:0] members, logic l);
    logic [3:0] ref_idx = members[0] ? corner[0].ref_idx[l] : corner[1].ref_idx[l];
    logic all = 1'b1;
    for (int i = 0; i < 4; i++) all &= !members[i] || (corner[i].used[l] && corner[i].ref_idx[l] == ref_idx);
    return all;
  endfunction

  always_comb begin
    exists[Temporal] = slice_i.sbtmvp && has_centre_i;
    exists[Left] = has_left_q;
    exists[Above] = has_above_q;
    used = '0;
    for (int k = 0; k < 6; k++) begin
      exists[Of123+k] = lists_q[k] != '0 && (Of123 + k < Of12 ? slice_i.six_parameter_affine : slice_i.affine);
      used |= chosen_q[Of123+k] ? lists_q[k] : '0;
    end
  end

  always_ff @(posedge clk_i) begin
    if (step_i == StepTemporal) begin
      for (int k = 0; k < 6; k++) lists_q[k] <= {agree(CornerSets[k], 1'b1), agree(CornerSets[k], 1'b0)};
    end
    if (step_i == StepCentre) begin
      for (int i = 0; i < Places; i++) begin
        chosen_q[i] <= exists[i] && 4'($countones(exists & ~({Places{1'b1}} << i))) == 4'(index_i);
      end
    end
  end

  // The corner that a set lacks is one that it has, plus the difference of two, in 3 cycles.
  for (genvar l = 0; l < 2; l++) begin : gen_list
    for (genvar axis = 0; axis < 2; axis++) begin : gen_axis
      logic [MvBits-1:0] a, b, c, d, minuend, subtrahend, made_q;
      logic signed [MvBits:0] difference_q;
      logic [3:0] shift;
      wide_t sum_q;

      assign {d, c, b, a} = {
        corner[3].mv[l][axis], corner[2].mv[l][axis], corner[1].mv[l][axis], corner[0].mv[l][axis]
      };
      // Of13 turns the left edge by a right angle, and stretches it to the width.
      assign minuend = chosen_q[Of13] ? corner[2-2*axis].mv[l][1-axis] : chosen_q[Of234] ? c : d;
      assign subtrahend = chosen_q[Of13] ? corner[2*axis].mv[l][1-axis] : chosen_q[Of234] ? d : chosen_q[Of124] ? b : c;
      assign shift = 4'(Fraction) + (chosen_q[Of13] ? 4'(size_i.width) - 4'(size_i.height) : '0);

      always_ff @(posedge clk_i) begin
        if (step_i inside {[StepCentre + 5'd1 : StepCentre + 5'd3]}) begin
          difference_q <= (MvBits + 1)'(widened(minuend) - widened(subtrahend));
          sum_q <= (widened(chosen_q[Of234] ? b : a) << Fraction) + (WideBits'(difference_q) << shift);
          made_q <= clipped(rounded(sum_q, Fraction));
        end
      end

      assign corners_o[l][0][axis] = !used[l] ? '0 : chosen_q[Of234] ? made_q : a;
      assign corners_o[l][1][axis] = !used[l] ? '0 : chosen_q[Of134] || chosen_q[Of13] ? made_q : b;
      assign corners_o[l][2][axis] = !used[l] ? '0 : chosen_q[Of124] ? made_q : c;
    end
  end

  assign first = chosen_q[Of234] ? corner[1] : corner[0];
  assign done_o = step_i == StepCentre + 5'd4;
  assign is_temporal_o = chosen_q[Temporal];
  assign inherits_o = chosen_q[Left] || chosen_q[Above];
  assign position_o = chosen_q[Left] ? left_q : above_q;
  assign six_parameter_o = chosen_q[Of234:Of123] != '0;

  always_comb begin
    motion_o = zero_motion(slice_i.active[1] != '0, '0);
    if (used != '0) motion_o.used = used;
    if (used == 2'b11) motion_o.bcw_idx = first.bcw_idx;
    for (int l = 0; l < 2; l++) motion_o.ref_idx[l] = used[l] ? first.ref_idx[l] : '0;
  end
endmodule
