// The inverse low-frequency non-separable transform. It gathers the 4x4 corner of one block while it works on the one
// before, and gives the 4x4 or 8x8 corner, 4 coefficients in 1 or 2 cycles. Other blocks pass unchanged.
module hw266_residual_lfnst
  import hw266_residual_pipe_pkg::*;
(
    input logic clk_i,
    input logic rst_ni,

    input  logic   in_valid_i,
    output logic   in_ready_o,
    input  part_t  in_i,
    input  lfnst_t lfnst_i,

    output logic  out_valid_o,
    input  logic  out_ready_i,
    output part_t out_o
);
  localparam int unsigned TagBits = $bits(part_t) - $bits(quad_t);

  typedef coefficient_t [15:0] inputs_t;

  function automatic inputs_t in_diagonal_order(quad_t [3:0] corner);
    inputs_t inputs = '0;
    int index = 0;
    for (int diagonal = 0; diagonal < 7; diagonal++) begin
      for (int x = 0; x < 4; x++) begin
        if (diagonal - x >= 0 && diagonal - x < 4) begin
          inputs[index] = corner[diagonal-x][x];
          index++;
        end
      end
    end
    return inputs;
  endfunction

  function automatic weights_t identity_weights();
    weights_t weights = '0;
    for (int lane = 0; lane < Lanes; lane++) weights[lane][lane] = 8'd1 << IdentityShift;
    return weights;
  endfunction

  localparam weights_t IdentityWeights = identity_weights();

  // The work under way: a whole corner, or one part that passes.
  logic busy_q, second_step_q;
  quad_t [2:0] upper_rows_q;
  inputs_t inputs_q;
  lfnst_t lfnst_q;
  part_t part_q;
  // In an 8x8 corner, groups 0 to 7 are the upper half, 8 to 11 the lower left, and 12 to 15 the zeros beside it.
  // A 4x4 corner has only groups 12 to 15.
  logic [3:0] group_q;

  logic advance, gathers, is_zero, ends_group, ends_work, has_room;
  assign gathers = lfnst_i.enable && !in_i.last;
  assign is_zero = lfnst_q.enable && lfnst_q.fills_8x8 && group_q[3:2] == 2'b11;
  assign ends_group = !lfnst_q.enable || !lfnst_q.takes_16 || is_zero || second_step_q;
  assign ends_work = !lfnst_q.enable || (ends_group && group_q == 4'd15);
  assign has_room = !busy_q || (advance && ends_work);
  assign in_ready_o = gathers || has_room;

  always_ff @(posedge clk_i) begin
    if (in_valid_i && gathers) upper_rows_q <= {in_i.values, upper_rows_q[2:1]};

    if (in_valid_i && !gathers && has_room) begin
      inputs_q <= in_diagonal_order({in_i.values, upper_rows_q});
      lfnst_q <= lfnst_i;
      part_q <= in_i;
      group_q <= lfnst_i.fills_8x8 ? 4'd0 : 4'd12;
      second_step_q <= 1'b0;
    end else if (busy_q && advance) begin
      group_q <= group_q + 4'(ends_group);
      second_step_q <= !ends_group;
    end
  end

  part_t place;

  always_comb begin
    place = part_q;
    if (lfnst_q.enable) begin
      if (!lfnst_q.fills_8x8) {place.x, place.y} = {6'd0, 5'(group_q[1:0])};
      else if (!group_q[3]) {place.x, place.y} = {6'({group_q[0], 2'b00}), 5'(group_q[2:1])};
      else {place.x, place.y} = {6'({group_q[2], 2'b00}), 5'({1'b1, group_q[1:0]})};
      place.transposed = lfnst_q.transposed;
      place.last = ends_work;
    end
  end

  // One step, beside the word that the ROM gives for it.
  logic step_valid_q, first_q, last_q, passes_q;
  operands_t operands_q;
  logic [TagBits-1:0] tag_q;
  weights_t weights;

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      busy_q <= 1'b0;
      step_valid_q <= 1'b0;
    end else begin
      if (has_room) busy_q <= in_valid_i && !gathers;
      if (advance) step_valid_q <= busy_q;
    end
  end

  always_ff @(posedge clk_i) begin
    if (busy_q && advance) begin
      {first_q, last_q, passes_q} <= {!second_step_q, ends_group, !lfnst_q.enable};
      tag_q <= {place.block, place.x, place.y, place.transposed, place.last};
      if (!lfnst_q.enable) operands_q <= operands_t'(place.values);
      else if (is_zero) operands_q <= '0;
      else operands_q <= second_step_q ? inputs_q[15:8] : inputs_q[7:0];
    end
  end

  hw266_residual_lfnst_rom u_rom (
      .clk_i,
      .read_i   (busy_q && advance && lfnst_q.enable),
      .set_i    (lfnst_q.set_idx),
      .kernel_i (lfnst_q.kernel),
      .group_i  (group_q),
      .step_i   (second_step_q),
      .weights_o(weights)
  );

  logic unused_is_mirror, unused_mirror_follows;

  hw266_residual_dot #(
      .TagBits(TagBits)
  ) u_dot (
      .clk_i,
      .rst_ni,
      .step_valid_i    (step_valid_q),
      .step_ready_o    (advance),
      .operands_i      (operands_q),
      .weights_i       (passes_q ? IdentityWeights : weights),
      .first_i         (first_q),
      .last_i          (last_q),
      .mirrored_i      (1'b0),
      .shift_i         (passes_q ? IdentityShift : InnerShift),
      .tag_i           (tag_q),
      .result_valid_o  (out_valid_o),
      .result_ready_i  (out_ready_i),
      .result_o        (out_o.values),
      .is_mirror_o     (unused_is_mirror),
      .mirror_follows_o(unused_mirror_follows),
      .tag_o           ({out_o.block, out_o.x, out_o.y, out_o.transposed, out_o.last})
  );
endmodule
