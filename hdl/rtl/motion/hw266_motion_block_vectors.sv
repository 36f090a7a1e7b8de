// bvCandList, with its history. It is offered a candidate a cycle, and keeps the entry that is asked for.
module hw266_motion_block_vectors
  import hw266_motion_core_pkg::*;
(
    input logic clk_i,

    input logic clears_history_i,
    input logic adds_i,
    input mv_t  added_i,

    input logic [2:0] index_i,
    input step_t      step_i,
    input logic       is_ibc_i,  // the neighbour that is seen, if the unit may use any
    input mv_t        seen_i,

    output logic done_o,
    output mv_t  chosen_o
);
  // B1 is seen before A1, but comes after it in the list.
  localparam step_t StepAbove = StepA1 + 5'd1;
  localparam step_t StepNewest = StepAbove + 5'd1;
  localparam step_t StepOldest = StepNewest + 5'd4;

  mv_t left_q, above_q, remembered, offered;
  logic [2:0] count_q;
  logic has_left_q, has_above_q, is_remembered, is_offered;

  hw266_motion_history #(
      .Width($bits(mv_t))
  ) u_history (
      .clk_i,
      .clear_i       (clears_history_i),
      .add_i         (adds_i),
      .entry_i       (added_i),
      .oldest_first_i(1'b0),
      .index_i       (3'(step_i - StepAbove)),
      .found_o       (is_remembered),
      .entry_o       (remembered)
  );

  always_comb begin
    offered = remembered;
    unique case (step_i) inside
      StepA1: {is_offered, offered} = {is_ibc_i, seen_i};
      StepAbove: {is_offered, offered} = {has_above_q && !(has_left_q && left_q == above_q), above_q};
      StepNewest: begin
        is_offered = is_remembered && !(has_left_q && left_q == remembered) && !(has_above_q && above_q == remembered);
      end
      [StepNewest + 5'd1 : StepOldest]: is_offered = is_remembered;
      default: is_offered = 1'b0;
    endcase
  end

  always_ff @(posedge clk_i) begin
    if (step_i == StepB1) {has_above_q, above_q} <= {is_ibc_i, seen_i};
    if (step_i == StepA1) {has_left_q, left_q} <= {is_ibc_i, seen_i};
    if (step_i == StepStart) begin
      count_q  <= '0;
      chosen_o <= '0;
    end else if (is_offered) begin
      count_q <= count_q + 1'b1;
      if (count_q == index_i) chosen_o <= offered;
    end
  end

  assign done_o = step_i == StepOldest + 1'b1;
endmodule
