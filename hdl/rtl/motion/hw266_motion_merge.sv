// mergeCandList. It is offered a candidate a cycle, and keeps the two entries that are asked for.
module hw266_motion_merge
  import hw266_motion_core_pkg::*;
(
    input logic clk_i,

    input logic [2:0]      max_candidates_i,
    input logic [1:0][3:0] active_i,
    input logic [1:0][2:0] index_i,

    input step_t        step_i,
    input motion_info_t seen_i,      // the step's neighbour or entry of the history
    input motion_info_t temporal_i,

    output logic               has_first_o,  // the first index is in the list so far
    output logic               done_o,
    output motion_info_t [1:0] chosen_o
);
  localparam step_t StepPairwise = StepHistory + 5'd5;
  localparam step_t StepZero = StepPairwise + 5'd1;

  motion_info_t left_q, above_q, average, offered;
  motion_info_t [1:0] head_q;
  logic [2:0] count_q;
  logic is_left, is_above, has_room, is_taken, is_b_slice;

  assign is_b_slice = active_i[1] != '0;
  assign is_left = moves_like(seen_i, left_q);
  assign is_above = moves_like(seen_i, above_q);
  assign has_room = count_q + 1'b1 < max_candidates_i;
  assign has_first_o = count_q > index_i[0];
  assign done_o = step_i == StepZero + 1'b1;

  always_comb begin
    average = '0;
    average.half_sample = head_q[0].half_sample && head_q[1].half_sample;
    average.used = head_q[0].used | head_q[1].used;
    for (int l = 0; l < 2; l++) begin
      average.ref_idx[l] = head_q[0].used[l] ? head_q[0].ref_idx[l] : head_q[1].ref_idx[l];
      for (int axis = 0; axis < 2; axis++) begin
        automatic wide_t sum = widened(head_q[0].mv[l][axis]) + widened(head_q[1].mv[l][axis]);
        average.mv[l][axis] = MvBits'(head_q[0].used[l] && head_q[1].used[l] ? rounded(sum, 1) : sum);
      end
    end
  end

  always_comb begin
    offered = step_i == StepTemporal ? temporal_i : step_i == StepPairwise ? average : seen_i;
    unique case (step_i) inside
      StepB1, StepTemporal: is_taken = 1'b1;
      StepA1, StepB0: is_taken = !is_above;
      StepA0: is_taken = !is_left;
      StepB2: is_taken = !is_left && !is_above && count_q < 3'd4;
      [StepHistory : StepHistory + 5'd1]: is_taken = has_room && !is_left && !is_above;
      [StepHistory + 5'd2 : StepPairwise - 5'd1]: is_taken = has_room;
      StepPairwise: is_taken = count_q > 3'd1 && count_q < max_candidates_i;
      default: is_taken = 1'b0;
    endcase
  end

  // A place is overwritten until the count moves past it.
  always_ff @(posedge clk_i) begin
    if (step_i == StepStart) count_q <= '0;
    else if (is_taken && offered.used != '0) count_q <= count_q + 1'b1;
    if (step_i == StepB1) above_q <= seen_i;
    if (step_i == StepA1) left_q <= seen_i;
    for (int i = 0; i < 2; i++) begin
      automatic logic [3:0] zero_idx = 4'(index_i[i]) - 4'(count_q);
      automatic logic exists = zero_idx < active_i[0] && (!is_b_slice || zero_idx < active_i[1]);
      if (step_i < StepPairwise && count_q == 3'(i)) head_q[i] <= offered;
      if (step_i <= StepZero && count_q <= index_i[i]) begin
        chosen_o[i] <= step_i == StepZero ? zero_motion(is_b_slice, exists ? zero_idx : '0) : offered;
      end
    end
  end
endmodule
