// The position of a transform block's last significant coefficient.
module hw266_parse_last_position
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

    input log2_size_t size_i,
    input log2_size_t kept_i,      // the part of it that can have levels
    input logic       is_chroma_i,

    output logic [1:0][4:0] position_o  // once it is done; the column is lowest
);
  typedef enum int {
    LastSigCoeffXPrefix,
    LastSigCoeffYPrefix,
    LastSigCoeffXSuffix,
    LastSigCoeffYSuffix,
    Steps
  } step_e;

  logic [Steps-1:0] present;
  logic [1:0][3:0] prefix_q;
  logic [1:0][2:0] suffix_bits;
  int next, step;

  for (genvar axis = 0; axis < 2; axis++) begin : gen_axis
    logic [2:0] suffix_q;
    logic has_suffix;

    assign has_suffix = prefix_q[axis] > 4'd3;
    assign present[LastSigCoeffXPrefix+axis] = size_i[3*axis+:3] != '0;
    assign present[LastSigCoeffXSuffix+axis] = has_suffix;
    assign suffix_bits[axis] = prefix_q[axis][3:1] - 1'b1;
    assign position_o[axis] =
        has_suffix ? 5'({1'b1, prefix_q[axis][0]}) << suffix_bits[axis] | 5'(suffix_q) : 5'(prefix_q[axis]);

    always_ff @(posedge clk_i) begin
      if (!runs_i) prefix_q[axis] <= '0;
      if (step == LastSigCoeffXPrefix + axis) prefix_q[axis] <= 4'(answer_i.value);
      if (step == LastSigCoeffXSuffix + axis) suffix_q <= 3'(answer_i.value);
    end
  end

  hw266_parse_steps #(
      .Steps(Steps)
  ) u_steps (
      .clk_i,
      .rst_ni,
      .runs_i,
      .present_i(present),
      .next_o   (next),
      .step_o   (step),
      .ends_i   (answer_i.has_value),
      .jumps_i  (1'b0),
      .target_i (0),
      .done_o
  );

  function automatic ask_t prefix(element_e element, logic [8:0] ctx_idx, logic [2:0] log2_side, logic [2:0] log2_kept);
    logic [7:0][3:0] luma_offsets = {4'd0, 4'd15, 4'd10, 4'd6, 4'd3, 4'd0, 4'd0, 4'd0};
    prefix = counting_unary(element, {log2_kept, 1'b0} - 1'b1, 4'd9,
                            ctx_idx + (is_chroma_i ? 9'd20 : 9'(luma_offsets[log2_side])));
    prefix.shift = log2_side < 3'd3 ? 2'd0 : is_chroma_i && log2_side > 3'd3 ? 2'd2 : 2'd1;
  endfunction

  always_comb begin
    case (next)
      LastSigCoeffXPrefix: ask_o =
          prefix(ElementLastSigCoeffXPrefix, CtxLastSigCoeffXPrefix, size_i.width, kept_i.width);
      LastSigCoeffYPrefix: ask_o =
          prefix(ElementLastSigCoeffYPrefix, CtxLastSigCoeffYPrefix, size_i.height, kept_i.height);
      LastSigCoeffXSuffix: ask_o = fixed_length(ElementLastSigCoeffXSuffix, 5'(suffix_bits[0]));
      LastSigCoeffYSuffix: ask_o = fixed_length(ElementLastSigCoeffYSuffix, 5'(suffix_bits[1]));
      default: ask_o = '0;
    endcase
  end

  logic unused_bits;
  assign unused_bits = ^{answer_i};
endmodule
