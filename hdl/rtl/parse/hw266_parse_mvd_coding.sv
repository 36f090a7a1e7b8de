// mvd_coding().
module hw266_parse_mvd_coding
  import hw266_cabac_tables_pkg::*;
  import hw266_parse_core_pkg::*;
  import hw266_parse_pkg::*;
(
    input logic clk_i,
    input logic rst_ni,

    input  logic    runs_i,
    output logic    done_o,
    output ask_t    ask_o,
    input  answer_t answer_i,

    // Once it is done.
    output logic [1:0][17:0] difference_o,
    output logic             is_out_of_range_o
);
  typedef enum int {
    AbsMvdGreater0FlagX,
    AbsMvdGreater0FlagY,
    AbsMvdGreater1FlagX,
    AbsMvdGreater1FlagY,
    AbsMvdMinus2X,
    MvdSignFlagX,
    AbsMvdMinus2Y,
    MvdSignFlagY,
    Steps
  } step_e;

  localparam logic [17:0] Limit = 18'h20000;

  logic [Steps-1:0] present;
  logic [1:0] greater0_q, greater1_q, negative_q, is_out_of_range;
  logic [1:0][17:0] minus2_q;
  int next, step;

  for (genvar axis = 0; axis < 2; axis++) begin : gen_axis
    logic [17:0] magnitude;

    assign present[AbsMvdGreater0FlagX+axis] = 1'b1;
    assign present[AbsMvdGreater1FlagX+axis] = greater0_q[axis];
    assign present[AbsMvdMinus2X+2*axis] = greater1_q[axis];
    assign present[MvdSignFlagX+2*axis] = greater0_q[axis];
    assign magnitude = greater1_q[axis] ? minus2_q[axis] + 18'd2 : 18'(greater0_q[axis]);
    assign difference_o[axis] = negative_q[axis] ? -magnitude : magnitude;
    assign is_out_of_range[axis] = magnitude >= Limit + 18'(negative_q[axis]);

    always_ff @(posedge clk_i) begin
      if (!runs_i) {greater1_q[axis], negative_q[axis]} <= '0;
      if (step == AbsMvdGreater0FlagX + axis) greater0_q[axis] <= answer_i.flag;
      if (step == AbsMvdGreater1FlagX + axis) greater1_q[axis] <= answer_i.flag;
      if (step == AbsMvdMinus2X + 2 * axis) minus2_q[axis] <= answer_i.value;
      if (step == MvdSignFlagX + 2 * axis) negative_q[axis] <= answer_i.value[0];
    end
  end

  assign is_out_of_range_o = done_o && is_out_of_range != '0;

  hw266_parse_steps #(
      .Steps(Steps)
  ) u_steps (
      .clk_i,
      .rst_ni,
      .runs_i,
      .present_i(present),
      .next_o   (next),
      .step_o   (step),
      .ends_i   (answer_i.done),
      .jumps_i  (1'b0),
      .target_i (0),
      .done_o
  );

  always_comb begin
    case (next)
      AbsMvdGreater0FlagX, AbsMvdGreater0FlagY: ask_o = flag(ElementAbsMvdGreater0Flag, CtxAbsMvdGreater0Flag);
      AbsMvdGreater1FlagX, AbsMvdGreater1FlagY: ask_o = flag(ElementAbsMvdGreater1Flag, CtxAbsMvdGreater1Flag);
      AbsMvdMinus2X, AbsMvdMinus2Y: ask_o = binarised(ElementAbsMvdMinus2, CodeMvd, 5'd15, 5'd1);
      MvdSignFlagX, MvdSignFlagY: ask_o = fixed_length(ElementMvdSignFlag, 5'd1);
      default: ask_o = '0;
    endcase
  end

  logic unused_bits;
  assign unused_bits = ^{answer_i};
endmodule
