// mvpListLX or cpMvpListLX of one list. It is offered a candidate a cycle, and keeps the entry that is asked for,
// not yet rounded. An inherited one is given as its position and its list.
module hw266_motion_predictor
  import hw266_motion_core_pkg::*;
#(
    parameter bit List = 1'b0
) (
    input logic clk_i,

    input logic       affine_i,
    input logic       six_parameter_i,
    input logic [2:0] amvr_shift_i,
    input logic [3:0] picture_i,
    input logic       mvp_flag_i,

    input step_t      step_i,
    /* verilator lint_off UNUSEDSIGNAL */
    input candidate_t seen_i,
    /* verilator lint_on UNUSEDSIGNAL */
    input logic       is_affine_i,     // the neighbour that is seen
    input logic       has_temporal_i,
    input mv_t        temporal_i,

    output logic      done_o,
    output corners_t  corners_o,
    output logic      inherits_o,
    output position_e position_o,
    output logic      inherited_list_o
);
  localparam step_t StepLeft = StepA2 + 5'd1;
  localparam step_t StepAbove = StepLeft + 5'd1;
  localparam step_t StepLast = StepHistory + 5'd3;

  typedef struct packed {
    logic exists;
    logic ref_list;
    position_e position;
  } source_t;

  // The lists of what is seen that point into the same picture.
  logic [1:0] same;
  logic any, first_list;

  assign same = seen_i.motion.used & {seen_i.picture[1] == picture_i, seen_i.picture[0] == picture_i};
  assign any = same != '0;
  assign first_list = same[List] ? List : !List;

  // Without an affine model, the second corner stands for the neighbours above and the third for those to the left.
  corners_t spatial_q;
  source_t source, left_q, above_q;
  logic [2:0] has_q, takes;
  logic is_duplicate_q;

  assign source = '{exists: any && is_affine_i, ref_list: first_list, position: position_e'(step_i - StepB1)};
  assign takes[0] = step_i == StepB2 || (step_i inside {StepB3, StepA2} && !has_q[0]);
  assign takes[1] = step_i == StepB1 || (step_i == StepB0 && (affine_i ? !has_q[1] : any)) ||
      (step_i == StepB2 && !affine_i && !has_q[1]);
  assign takes[2] = step_i == StepA1 || (step_i == StepA0 && (affine_i ? !has_q[2] : any));

  always_ff @(posedge clk_i) begin
    for (int i = 0; i < 3; i++) if (takes[i]) {has_q[i], spatial_q[i]} <= {any, seen_i.motion.mv[first_list]};
    if (step_i == StepA1 || (step_i == StepA0 && source.exists)) left_q <= source;
    if (step_i == StepB1 || (step_i == StepB0 && source.exists) || (step_i == StepB2 && !above_q.exists)) begin
      above_q <= source;
    end
    if (step_i == StepLeft) begin
      is_duplicate_q <= has_q[2] &&
          at_precision(spatial_q[1][0], amvr_shift_i) == at_precision(spatial_q[2][0], amvr_shift_i) &&
          at_precision(spatial_q[1][1], amvr_shift_i) == at_precision(spatial_q[2][1], amvr_shift_i);
    end
  end

  mv_t offered, chosen_q;
  logic next_list, is_offered, is_pair, skips_q, is_found_q, is_constructed_q, inherits_above_q;

  assign next_list = first_list ^ skips_q;

  always_comb begin
    {is_offered, is_pair, offered} = {2'b00, temporal_i};
    if (affine_i) begin
      unique case (step_i)
        StepLeft: is_offered = left_q.exists;
        StepAbove: is_offered = above_q.exists;
        StepAbove + 5'd1: is_offered = has_q[0] && has_q[1] && (has_q[2] || !six_parameter_i);
        StepAbove + 5'd2: {is_offered, offered} = {has_q[2], spatial_q[2]};
        StepAbove + 5'd3: {is_offered, offered} = {has_q[1], spatial_q[1]};
        StepAbove + 5'd4: {is_offered, offered} = {has_q[0], spatial_q[0]};
        StepLast: is_offered = has_temporal_i;
        default: ;
      endcase
    end else begin
      unique case (step_i) inside
        StepLeft: {is_offered, offered} = {has_q[2], spatial_q[2]};
        StepAbove: {is_offered, offered} = {has_q[1] && !is_duplicate_q, spatial_q[1]};
        StepTemporal: is_offered = has_temporal_i;
        // An entry of the history gives a candidate for each of its lists.
        [StepHistory : StepLast]: {is_offered, is_pair, offered} = {any, &same, seen_i.motion.mv[next_list]};
        default: ;
      endcase
    end
  end

  always_ff @(posedge clk_i) begin
    if (step_i == StepStart) begin
      skips_q <= mvp_flag_i;
      {is_found_q, is_constructed_q, inherits_o, chosen_q} <= '0;
    end else if (is_offered && !is_found_q) begin
      skips_q <= 1'b0;
      if (!skips_q || is_pair) begin
        is_found_q <= 1'b1;
        chosen_q <= offered;
        inherits_o <= affine_i && step_i <= StepAbove;
        inherits_above_q <= step_i == StepAbove;
        is_constructed_q <= affine_i && step_i == StepAbove + 5'd1;
      end
    end
  end

  assign done_o = step_i == StepLast + 1'b1;
  assign corners_o = is_constructed_q ? spatial_q : {3{chosen_q}};
  assign position_o = inherits_above_q ? above_q.position : left_q.position;
  assign inherited_list_o = inherits_above_q ? above_q.ref_list : left_q.ref_list;
endmodule
