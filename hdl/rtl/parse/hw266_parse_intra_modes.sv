// The intra syntax of a coding unit, and the modes that derive from it. They follow its last element by 2 cycles.
module hw266_parse_intra_modes
  import hw266_cabac_tables_pkg::*;
  import hw266_parse_core_pkg::*;
  import hw266_parse_pkg::*;
  import hw266_parse_tables_pkg::Modes422;
(
    input logic clk_i,
    input logic rst_ni,

    input  slice_t  slice_i,
    input  logic    runs_i,
    output logic    done_o,
    output ask_t    ask_o,
    input  answer_t answer_i,

    input logic        in_unit_i,   // all is forgotten while it is low
    input node_t       node_i,
    input neighbours_t neighbours_i,
    input logic        act_i,

    output intra_t [1:0] modes_o,
    output logic         isp_o,
    output logic         isp_vertical_o
);
  typedef enum int {
    IntraBdpcmLumaFlag,
    IntraBdpcmLumaDirFlag,
    IntraMipFlag,
    IntraMipTransposedFlag,
    IntraMipMode,
    IntraLumaRefIdx,
    IntraSubpartitionsModeFlag,
    IntraSubpartitionsSplitFlag,
    IntraLumaMpmFlag,
    IntraLumaNotPlanarFlag,
    IntraLumaMpmIdx,
    IntraLumaMpmRemainder,
    IntraBdpcmChromaFlag,
    IntraBdpcmChromaDirFlag,
    CclmModeFlag,
    CclmModeIdx,
    IntraChromaPredMode,
    Steps
  } step_e;

  // Each is 0 if it is not present, so some are kept inverted.
  typedef struct packed {
    logic [1:0] bdpcm, bdpcm_vertical;
    logic mip, mip_transposed, isp, isp_vertical, is_improbable, is_planar, cclm, has_own_chroma_mode;
    logic [1:0] ref_idx, chroma_idx;
    logic [5:0] luma_idx;
  } syntax_t;

  syntax_t syntax_q;
  log2_size_t size;
  logic [Steps-1:0] present;
  logic has_luma, has_chroma, is_regular, may_use_cclm, has_run_q;
  int next, step;

  assign size = node_i.size;
  assign has_luma = node_i.tree != TreeChroma;
  assign has_chroma = node_i.tree != TreeLuma && slice_i.chroma_format_idc != 2'd0;
  assign is_regular = has_luma && !syntax_q.bdpcm[0] && !syntax_q.mip;
  // With separate trees, both must keep to 32x32 quadrants, so that chroma need not wait for a whole VPDU.
  assign may_use_cclm = slice_i.cclm && (!slice_i.dual_tree || slice_i.ctb_log2_size == 3'd5 ||
      (neighbours_i.luma_allows_cclm &&
       (node_i.cqt_depth > slice_i.ctb_log2_size - 3'd6 || !node_i.is_split_against_cclm)));

  always_comb begin
    logic is_coded_chroma;
    is_coded_chroma = has_chroma && !act_i && !syntax_q.bdpcm[1];
    present[IntraBdpcmLumaFlag] = has_luma && slice_i.bdpcm && longer(size) <= slice_i.max_ts_log2_size;
    present[IntraBdpcmLumaDirFlag] = syntax_q.bdpcm[0];
    present[IntraMipFlag] = is_regular && slice_i.mip;
    present[IntraMipTransposedFlag] = syntax_q.mip;
    present[IntraMipMode] = syntax_q.mip;
    present[IntraLumaRefIdx] = is_regular && slice_i.mrl && (node_i.y[6:0] & ~(7'h7f << slice_i.ctb_log2_size)) != '0;
    present[IntraSubpartitionsModeFlag] = is_regular && slice_i.isp && syntax_q.ref_idx == '0 && !act_i &&
        longer(size) <= slice_i.max_tb_log2_size && longer(size) != 3'd2;
    present[IntraSubpartitionsSplitFlag] = syntax_q.isp;
    present[IntraLumaMpmFlag] = is_regular && syntax_q.ref_idx == '0;
    present[IntraLumaNotPlanarFlag] = is_regular && syntax_q.ref_idx == '0 && !syntax_q.is_improbable;
    present[IntraLumaMpmIdx] = is_regular && !syntax_q.is_improbable && !syntax_q.is_planar;
    present[IntraLumaMpmRemainder] = syntax_q.is_improbable;
    present[IntraBdpcmChromaFlag] = is_coded_chroma && slice_i.bdpcm &&
        longer(in_plane(size, 1'b1, slice_i.chroma_format_idc)) <= slice_i.max_ts_log2_size;
    present[IntraBdpcmChromaDirFlag] = syntax_q.bdpcm[1];
    present[CclmModeFlag] = is_coded_chroma && may_use_cclm;
    present[CclmModeIdx] = syntax_q.cclm;
    present[IntraChromaPredMode] = is_coded_chroma && !syntax_q.cclm;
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
      .ends_i   (answer_i.done),
      .jumps_i  (1'b0),
      .target_i (0),
      .done_o
  );

  always_comb begin
    case (next)
      IntraBdpcmLumaFlag: ask_o = flag(ElementIntraBdpcmLumaFlag, CtxIntraBdpcmLumaFlag);
      IntraBdpcmLumaDirFlag: ask_o = flag(ElementIntraBdpcmLumaDirFlag, CtxIntraBdpcmLumaDirFlag);
      IntraMipFlag: begin
        ask_o = flag(ElementIntraMipFlag,
                     CtxIntraMipFlag + (longer(size) - shorter(size) > 3'd1 ? 9'd3 : count_of(neighbours_i.mip)));
      end
      IntraMipTransposedFlag: ask_o = fixed_length(ElementIntraMipTransposedFlag, 5'd1);
      IntraMipMode: begin
        if (longer(size) == 3'd2) ask_o = fixed_length(ElementIntraMipMode, 5'd4);
        else if (shorter(size) == 3'd2 || longer(size) == 3'd3) ask_o = fixed_length(ElementIntraMipMode, 5'd3);
        else ask_o = truncated_binary(ElementIntraMipMode, 6'd6);
      end
      IntraLumaRefIdx: ask_o = counting_unary(ElementIntraLumaRefIdx, 4'd2, 4'd2, CtxIntraLumaRefIdx);
      IntraSubpartitionsModeFlag: ask_o = flag(ElementIntraSubpartitionsModeFlag, CtxIntraSubpartitionsModeFlag);
      IntraSubpartitionsSplitFlag: ask_o = flag(ElementIntraSubpartitionsSplitFlag, CtxIntraSubpartitionsSplitFlag);
      IntraLumaMpmFlag: ask_o = flag(ElementIntraLumaMpmFlag, CtxIntraLumaMpmFlag);
      IntraLumaNotPlanarFlag: ask_o =
          flag(ElementIntraLumaNotPlanarFlag, CtxIntraLumaNotPlanarFlag + 9'(!syntax_q.isp));
      IntraLumaMpmIdx: ask_o = bypass_unary(ElementIntraLumaMpmIdx, 5'd4);
      IntraLumaMpmRemainder: ask_o = truncated_binary(ElementIntraLumaMpmRemainder, 6'd61);
      IntraBdpcmChromaFlag: ask_o = flag(ElementIntraBdpcmChromaFlag, CtxIntraBdpcmChromaFlag);
      IntraBdpcmChromaDirFlag: ask_o = flag(ElementIntraBdpcmChromaDirFlag, CtxIntraBdpcmChromaDirFlag);
      CclmModeFlag: ask_o = flag(ElementCclmModeFlag, CtxCclmModeFlag);
      CclmModeIdx: ask_o = unary(ElementCclmModeIdx, 3'd2, CtxCclmModeIdx);
      IntraChromaPredMode: begin
        ask_o = with_contexts(binarised(ElementIntraChromaPredMode, CodeChromaMode, 5'd1, '0), 4'd1,
                              CtxIntraChromaPredMode, '0);
      end
      default: ask_o = '0;
    endcase
  end

  always_ff @(posedge clk_i) begin
    has_run_q <= in_unit_i && (has_run_q || runs_i);
    if (!in_unit_i) syntax_q <= '0;
    case (step)
      IntraBdpcmLumaFlag: syntax_q.bdpcm[0] <= answer_i.flag;
      IntraBdpcmLumaDirFlag: syntax_q.bdpcm_vertical[0] <= answer_i.flag;
      IntraMipFlag: syntax_q.mip <= answer_i.flag;
      IntraMipTransposedFlag: syntax_q.mip_transposed <= answer_i.value[0];
      IntraLumaRefIdx: syntax_q.ref_idx <= 2'(answer_i.value);
      IntraSubpartitionsModeFlag: syntax_q.isp <= answer_i.flag;
      IntraSubpartitionsSplitFlag: syntax_q.isp_vertical <= answer_i.flag;
      IntraLumaMpmFlag: syntax_q.is_improbable <= !answer_i.flag;
      IntraLumaNotPlanarFlag: syntax_q.is_planar <= !answer_i.flag;
      IntraMipMode, IntraLumaMpmIdx, IntraLumaMpmRemainder: syntax_q.luma_idx <= 6'(answer_i.value);
      IntraBdpcmChromaFlag: syntax_q.bdpcm[1] <= answer_i.flag;
      IntraBdpcmChromaDirFlag: syntax_q.bdpcm_vertical[1] <= answer_i.flag;
      CclmModeFlag: syntax_q.cclm <= answer_i.flag;
      CclmModeIdx, IntraChromaPredMode: begin
        {syntax_q.has_own_chroma_mode, syntax_q.chroma_idx} <= {!answer_i.value[2], answer_i.value[1:0]};
      end
      default: ;
    endcase
  end

  // candModeList, and for each entry the least intra_luma_mpm_remainder that passes over it.
  logic [4:0][6:0] candidates_q, thresholds_q;
  logic [6:0] luma_mode_q, chroma_mode_q;
  logic takes_matrix;

  function automatic logic [6:0] turned(logic [6:0] mode, logic signed [6:0] steps);
    return 7'(6'(mode - 7'd2 + steps)) + 7'd2;
  endfunction

  always_ff @(posedge clk_i) begin
    if (in_unit_i && !has_run_q) begin
      logic [6:0] left, above, low, high;
      {above, left} = neighbours_i.candidate_modes;
      {high, low} = left > above ? {left, above} : {above, left};
      if (high <= Dc) candidates_q <= {Vertical + 7'd4, Vertical - 7'd4, Horizontal, Vertical, Dc};
      else if (low <= Dc || low == high) begin
        candidates_q <= {turned(high, 2), turned(high, -2), turned(high, 1), turned(high, -1), high};
      end else if (high - low == 7'd1) candidates_q <= {turned(low, -2), turned(high, 1), turned(low, -1), above, left};
      else if (high - low == 7'd2) candidates_q <= {turned(high, 1), turned(low, -1), turned(low, 1), above, left};
      else if (high - low >= 7'd62) candidates_q <= {turned(low, 2), turned(high, -1), turned(low, 1), above, left};
      else candidates_q <= {turned(high, -1), turned(low, 1), turned(low, -1), above, left};
    end
    if (step == IntraLumaMpmFlag) begin
      for (int i = 0; i < 5; i++) begin
        logic [2:0] lower;
        lower = 3'd1;
        for (int other = 0; other < 5; other++) lower += 3'(candidates_q[other] < candidates_q[i]);
        thresholds_q[i] <= candidates_q[i] - 7'(lower);
      end
    end
  end

  function automatic logic [6:0] luma_mode();
    logic [2:0] passed = 3'd1;
    for (int i = 0; i < 5; i++) passed += 3'(7'(syntax_q.luma_idx) >= thresholds_q[i]);
    if (syntax_q.bdpcm[0]) luma_mode = syntax_q.bdpcm_vertical[0] ? Vertical : Horizontal;
    else if (syntax_q.mip) luma_mode = 7'(syntax_q.luma_idx);
    else if (syntax_q.is_improbable) luma_mode = 7'(syntax_q.luma_idx) + 7'(passed);
    else luma_mode = syntax_q.is_planar ? Planar : candidates_q[3'(syntax_q.luma_idx)];
  endfunction

  function automatic logic [6:0] chroma_mode();
    logic [3:0][6:0] own_modes = {Dc, Horizontal, Vertical, Planar};
    logic [6:0] own = own_modes[syntax_q.chroma_idx];
    logic [6:0] of_luma = !has_luma ? neighbours_i.centre_mode : syntax_q.mip ? Planar : luma_mode_q;
    logic [6:0] mode = !syntax_q.has_own_chroma_mode ? of_luma : own == of_luma ? LastAngular : own;
    if (syntax_q.bdpcm[1]) chroma_mode = syntax_q.bdpcm_vertical[1] ? Vertical : Horizontal;
    else if (syntax_q.cclm) chroma_mode = FirstCclm + 7'(syntax_q.chroma_idx);
    else if (takes_matrix) chroma_mode = syntax_q.has_own_chroma_mode ? own : luma_mode_q;
    else chroma_mode = slice_i.chroma_format_idc == 2'd2 ? Modes422[mode] : mode;
  endfunction

  // In 4:4:4 the mode that chroma derives from MIP is its matrix.
  assign takes_matrix = syntax_q.mip && has_chroma && slice_i.chroma_format_idc == 2'd3;

  always_ff @(posedge clk_i) begin
    luma_mode_q   <= has_run_q && has_luma ? luma_mode() : '0;
    chroma_mode_q <= has_run_q && has_chroma ? chroma_mode() : '0;
  end

  logic has_chroma_mip;
  assign has_chroma_mip = takes_matrix && !syntax_q.has_own_chroma_mode && !syntax_q.bdpcm[1];
  assign modes_o[0] = {luma_mode_q, syntax_q.mip, syntax_q.mip_transposed, syntax_q.bdpcm[0], syntax_q.ref_idx};
  assign modes_o[1] =
      {chroma_mode_q, has_chroma_mip, has_chroma_mip && syntax_q.mip_transposed, syntax_q.bdpcm[1], 2'd0};
  assign {isp_o, isp_vertical_o} = {syntax_q.isp, syntax_q.isp_vertical};

  logic unused_bits;
  assign unused_bits = ^{slice_i, answer_i, node_i, neighbours_i};
endmodule
