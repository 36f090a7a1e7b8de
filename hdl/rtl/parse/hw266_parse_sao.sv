// sao() of a CTU. It gives the parameters of each component, also where the slice has no SAO.
module hw266_parse_sao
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

    output logic sao_valid_o,
    input  logic sao_ready_i,
    output sao_t sao_o
);
  typedef enum int {
    SaoMergeLeftFlag,
    SaoMergeUpFlag,
    SaoTypeIdx,
    SaoOffsetAbs,
    SaoOffsetSignFlag,
    SaoBandPosition = SaoOffsetSignFlag + 4,
    SaoEoClass,
    Give,
    Steps
  } step_e;

  localparam logic [1:0] Band = 2'd1, Edge = 2'd2;

  typedef struct packed {
    logic [1:0] type_idx;
    logic [4:0] position;  // or the class
    logic [3:0] negative;
    logic [3:0][4:0] magnitudes;
  } parameters_t;

  // Until a component is given, `latest_q` has it of the CTU to the left.
  parameters_t [2:0] latest_q, above;
  parameters_t parsed_q, chosen;
  logic [Steps-1:0] present;
  logic [1:0] c_idx_q, offset_q;
  logic merges_left_q, merges_up_q, is_parsed;
  int next, step;

  assign is_parsed = !merges_left_q && !merges_up_q && slice_i.sao[c_idx_q!=2'd0];
  assign chosen = merges_left_q ? latest_q[c_idx_q] : merges_up_q ? above[c_idx_q] : parsed_q;

  always_comb begin
    present[SaoMergeLeftFlag] = slice_i.sao != '0 && ctu_i.left_available;
    present[SaoMergeUpFlag] = slice_i.sao != '0 && ctu_i.above_available && !merges_left_q;
    // Cr has the type and the class of Cb.
    present[SaoTypeIdx] = is_parsed && !c_idx_q[1];
    present[SaoOffsetAbs] = parsed_q.type_idx != '0;
    for (int i = 0; i < 4; i++) begin
      present[SaoOffsetSignFlag+i] = parsed_q.type_idx == Band && parsed_q.magnitudes[i] != '0;
    end
    present[SaoBandPosition] = parsed_q.type_idx == Band;
    present[SaoEoClass] = parsed_q.type_idx == Edge && !c_idx_q[1];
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
      .ends_i   (step == Give ? sao_ready_i : answer_i.done),
      .jumps_i  (step == Give ? !c_idx_q[1] : step == SaoOffsetAbs && offset_q != 2'd3),
      .target_i (step == Give ? SaoTypeIdx : SaoOffsetAbs),
      .done_o
  );

  always_comb begin
    case (next)
      -1, Give: ask_o = '0;
      SaoMergeLeftFlag: ask_o = flag(ElementSaoMergeLeftFlag, CtxSaoMergeLeftFlag);
      SaoMergeUpFlag: ask_o = flag(ElementSaoMergeUpFlag, CtxSaoMergeLeftFlag);
      SaoTypeIdx: ask_o = unary(c_idx_q[0] ? ElementSaoTypeIdxChroma : ElementSaoTypeIdxLuma, 3'd2, CtxSaoTypeIdxLuma);
      SaoOffsetAbs: ask_o = bypass_unary(ElementSaoOffsetAbs, 5'd31 >> (5'd10 - slice_i.bit_depth));
      SaoBandPosition: ask_o = fixed_length(ElementSaoBandPosition, 5'd5);
      SaoEoClass: ask_o = fixed_length(c_idx_q[0] ? ElementSaoEoClassChroma : ElementSaoEoClassLuma, 5'd2);
      default: ask_o = fixed_length(ElementSaoOffsetSignFlag, 5'd1);
    endcase
  end

  always_ff @(posedge clk_i) begin
    if (!runs_i) begin
      {parsed_q, c_idx_q, offset_q, merges_left_q, merges_up_q} <= '0;
    end else if (step == Give && sao_ready_i) begin
      latest_q[c_idx_q] <= chosen;
      c_idx_q <= c_idx_q + 1'b1;
      parsed_q.negative <= '0;
      if (!c_idx_q[0]) parsed_q <= '0;
    end else if (answer_i.done) begin
      case (step)
        SaoMergeLeftFlag: merges_left_q <= answer_i.flag;
        SaoMergeUpFlag: merges_up_q <= answer_i.flag;
        SaoTypeIdx: parsed_q.type_idx <= 2'(answer_i.value);
        SaoOffsetAbs: {parsed_q.magnitudes[offset_q], offset_q} <= {5'(answer_i.value), offset_q + 1'b1};
        SaoBandPosition, SaoEoClass: parsed_q.position <= 5'(answer_i.value);
        default: parsed_q.negative[2'(step-SaoOffsetSignFlag)] <= answer_i.value[0];
      endcase
    end
  end

  hw266_ram #(
      .Width($bits(latest_q)),
      .Depth(MaxWidth / 32)
  ) u_line (
      .clk_i,
      .write_i     (done_o),
      .write_addr_i($clog2(MaxWidth / 32)'(ctu_i.column)),
      .write_data_i(latest_q),
      .read_i      (step == SaoMergeUpFlag),
      .read_addr_i ($clog2(MaxWidth / 32)'(ctu_i.column)),
      .read_data_o (above)
  );

  assign sao_valid_o = step == Give;

  always_comb begin
    sao_o = '0;
    sao_o.type_idx = chosen.type_idx;
    if (chosen.type_idx == Band) sao_o.band_position = chosen.position;
    else sao_o.eo_class = 2'(chosen.position);
    for (int i = 0; i < 4; i++) begin
      logic is_negative;
      is_negative = chosen.type_idx == Band ? chosen.negative[i] : i >= 2;
      sao_o.offsets[i] = is_negative ? -8'(chosen.magnitudes[i]) : 8'(chosen.magnitudes[i]);
    end
  end

  logic unused_bits;
  assign unused_bits = ^{slice_i, answer_i, ctu_i};
endmodule
