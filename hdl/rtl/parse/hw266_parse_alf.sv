// The ALF and CC-ALF syntax of a CTU. It gives the CTU's filters, also where the slice has no ALF.
module hw266_parse_alf
  import hw266_cabac_tables_pkg::*;
  import hw266_parse_core_pkg::*;
  import hw266_parse_pkg::*;
#(
    parameter int unsigned MaxWidth = 128
) (
    input logic clk_i,
    input logic rst_ni,

    input  slice_t  slice_i,
    input  logic    runs_i,
    output logic    done_o,
    output ask_t    ask_o,
    input  answer_t answer_i,

    input place_t ctu_i,

    output logic alf_valid_o,
    input  logic alf_ready_i,
    output alf_t alf_o
);
  typedef enum int {
    ReadAbove,
    AlfCtbFlagY,
    AlfUseApsFlag,
    AlfLumaPrevFilterIdx,
    AlfLumaFixedFilterIdx,
    AlfCtbFlagCb,
    AlfCtbFilterAltIdxCb,
    AlfCtbFlagCr,
    AlfCtbFilterAltIdxCr,
    AlfCtbCcCbIdc,
    AlfCtbCcCrIdc,
    Give,
    Steps
  } step_e;

  // Whether Y, Cb and Cr are filtered, and then whether Cb and Cr have CC-ALF.
  logic [4:0] filtered, left_q, above;
  logic [Steps-1:0] present;
  logic [2:0] flags_q;
  logic uses_aps_q;
  logic [3:0] filter_idx_q;
  logic [1:0][2:0] alternatives_q, cc_idc_q;
  int next, step;

  assign filtered = {cc_idc_q[1] != '0, cc_idc_q[0] != '0, flags_q};

  function automatic logic [8:0] adjacent(logic [2:0] at);
    return count_of({ctu_i.above_available && above[at], ctu_i.left_available && left_q[at]});
  endfunction

  function automatic ask_t alternative(logic is_cr);
    ask_t bare = bypass_unary(ElementAlfCtbFilterAltIdx, 5'(slice_i.alf_chroma_counts[is_cr]) - 1'b1);
    return with_contexts(bare, 4'd7, CtxAlfCtbFilterAltIdx + 9'(is_cr), CtxAlfCtbFilterAltIdx + 9'(is_cr));
  endfunction

  always_comb begin
    present[ReadAbove] = slice_i.alf;
    present[AlfCtbFlagY] = slice_i.alf;
    present[AlfUseApsFlag] = flags_q[0] && slice_i.alf_luma_count != '0;
    present[AlfLumaPrevFilterIdx] = uses_aps_q && slice_i.alf_luma_count > 3'd1;
    present[AlfLumaFixedFilterIdx] = flags_q[0] && !uses_aps_q;
    for (int i = 0; i < 2; i++) begin
      present[AlfCtbFlagCb+2*i] = slice_i.alf_chroma_counts[i] != '0;
      present[AlfCtbFilterAltIdxCb+2*i] = flags_q[i+1] && slice_i.alf_chroma_counts[i] > 4'd1;
      present[AlfCtbCcCbIdc+i] = slice_i.cc_alf_counts[i] != '0;
    end
    present[Give] = 1'b1;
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
      .ends_i   (step == Give ? alf_ready_i : step == ReadAbove || answer_i.done),
      .jumps_i  (1'b0),
      .target_i (0),
      .done_o
  );

  always_comb begin
    case (next)
      AlfCtbFlagY: ask_o = flag(ElementAlfCtbFlag, CtxAlfCtbFlag + adjacent(3'd0));
      AlfUseApsFlag: ask_o = flag(ElementAlfUseApsFlag, CtxAlfUseApsFlag);
      AlfLumaPrevFilterIdx: ask_o = truncated_binary(ElementAlfLumaPrevFilterIdx, 6'(slice_i.alf_luma_count));
      AlfLumaFixedFilterIdx: ask_o = fixed_length(ElementAlfLumaFixedFilterIdx, 5'd4);
      AlfCtbFlagCb: ask_o = flag(ElementAlfCtbFlag, CtxAlfCtbFlag + 9'd3 + adjacent(3'd1));
      AlfCtbFilterAltIdxCb: ask_o = alternative(1'b0);
      AlfCtbFlagCr: ask_o = flag(ElementAlfCtbFlag, CtxAlfCtbFlag + 9'd6 + adjacent(3'd2));
      AlfCtbFilterAltIdxCr: ask_o = alternative(1'b1);
      AlfCtbCcCbIdc: ask_o = unary(ElementAlfCtbCcCbIdc, slice_i.cc_alf_counts[0], CtxAlfCtbCcCbIdc + adjacent(3'd3));
      AlfCtbCcCrIdc: ask_o = unary(ElementAlfCtbCcCrIdc, slice_i.cc_alf_counts[1], CtxAlfCtbCcCrIdc + adjacent(3'd4));
      default: ask_o = '0;
    endcase
  end

  always_ff @(posedge clk_i) begin
    if (!runs_i) {flags_q, uses_aps_q, filter_idx_q, alternatives_q, cc_idc_q} <= '0;
    if (done_o) left_q <= filtered;
    case (step)
      AlfCtbFlagY: flags_q[0] <= answer_i.flag;
      AlfUseApsFlag: uses_aps_q <= answer_i.flag;
      AlfLumaPrevFilterIdx, AlfLumaFixedFilterIdx: filter_idx_q <= 4'(answer_i.value);
      AlfCtbFlagCb: flags_q[1] <= answer_i.flag;
      AlfCtbFilterAltIdxCb: alternatives_q[0] <= 3'(answer_i.value);
      AlfCtbFlagCr: flags_q[2] <= answer_i.flag;
      AlfCtbFilterAltIdxCr: alternatives_q[1] <= 3'(answer_i.value);
      AlfCtbCcCbIdc: cc_idc_q[0] <= 3'(answer_i.value);
      AlfCtbCcCrIdc: cc_idc_q[1] <= 3'(answer_i.value);
      default: ;
    endcase
  end

  hw266_ram #(
      .Width($bits(filtered)),
      .Depth(MaxWidth / 32)
  ) u_line (
      .clk_i,
      .write_i     (done_o),
      .write_addr_i($clog2(MaxWidth / 32)'(ctu_i.column)),
      .write_data_i(filtered),
      .read_i      (step == ReadAbove),
      .read_addr_i ($clog2(MaxWidth / 32)'(ctu_i.column)),
      .read_data_o (above)
  );

  assign alf_valid_o = step == Give;

  always_comb begin
    alf_o.luma = uses_aps_q ? LumaSignalled : flags_q[0] ? LumaFixed : LumaOff;
    alf_o.fixed_set = uses_aps_q ? '0 : filter_idx_q;
    alf_o.luma_aps_id = uses_aps_q ? slice_i.alf_luma_aps_ids[3'(filter_idx_q)] : '0;
    alf_o.chroma = flags_q[2:1];
    alf_o.chroma_aps_id = flags_q[2:1] != '0 ? slice_i.alf_chroma_aps_id : '0;
    alf_o.alternative = alternatives_q;
    alf_o.cc_idc = cc_idc_q;
    for (int i = 0; i < 2; i++) alf_o.cc_aps_id[i] = filtered[i+3] ? slice_i.cc_alf_aps_ids[i] : '0;
  end

  logic unused_bits;
  assign unused_bits = ^{slice_i, answer_i, ctu_i};
endmodule
