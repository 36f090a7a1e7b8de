// Quantisation groups: the syntax of their QP delta and chroma offsets, and the QPs of each coding unit.
module hw266_parse_qp
  import hw266_cabac_tables_pkg::*;
  import hw266_parse_core_pkg::*;
  import hw266_parse_pkg::*;
(
    input logic clk_i,
    input logic rst_ni,

    input  slice_t  slice_i,
    input  logic    runs_i,
    output logic    done_o,
    output ask_t    ask_o,
    input  answer_t answer_i,

    // Which of the two may be sent here, the luma one lowest, and whether that makes any syntax.
    input  logic [1:0] may_send_i,
    output logic       has_syntax_o,
    output logic       is_out_of_range_o,

    input logic             loads_table_i,
    input logic       [6:0] table_index_i,
    input chroma_qp_t       table_i,

    input logic              begins_substream_i,
    input logic              begins_row_i,
    input logic        [1:0] begins_groups_i,
    input node_t             node_i,
    input neighbours_t       neighbours_i,

    input  logic in_unit_i,
    input  logic ends_unit_i,
    output logic is_settled_o,  // 3 cycles after the unit's start, and after the syntax
    output qps_t qps_o
);
  typedef enum int {
    CuQpDeltaAbs,
    CuQpDeltaSignFlag,
    CuChromaQpOffsetFlag,
    CuChromaQpOffsetIdx,
    Steps
  } step_e;

  typedef logic signed [6:0] qp_t;
  typedef logic signed [8:0] sum_t;

  logic [Steps-1:0] present;
  logic has_delta_q, has_sign_q, negative_q, has_offsets_q, uses_offsets_q, has_idx_q, is_first_in_row_q;
  logic [5:0] magnitude_q, limit;
  logic [2:0] offset_idx_q, unsettled_q;
  qp_t predicted_q, previous_q, above_row_start_q;
  sum_t lowest;
  int next, step;

  assign lowest = -sum_t'(qp_bd_offset(slice_i.bit_depth));
  assign limit = 6'd32 + (6'(qp_bd_offset(slice_i.bit_depth)) >> 1);
  assign present[CuQpDeltaAbs] = may_send_i[0] && slice_i.cu_qp_delta && !has_delta_q;
  assign present[CuQpDeltaSignFlag] = magnitude_q != '0 && !has_sign_q;
  assign present[CuChromaQpOffsetFlag] = may_send_i[1] && slice_i.cu_chroma_qp_offset_count != '0 && !has_offsets_q;
  assign present[CuChromaQpOffsetIdx] = uses_offsets_q && !has_idx_q && slice_i.cu_chroma_qp_offset_count > 3'd1;
  assign has_syntax_o = present[CuQpDeltaAbs] || present[CuChromaQpOffsetFlag];
  assign is_out_of_range_o = answer_i.has_value && (step == CuQpDeltaAbs ? answer_i.value > ValueBits'(limit) :
      step == CuQpDeltaSignFlag && magnitude_q == limit && !answer_i.value[0]);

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
      CuQpDeltaAbs: begin
        ask_o = with_contexts(binarised(ElementCuQpDeltaAbs, CodeQpDelta, 5'd17, '0), 4'd5, CtxCuQpDeltaAbs,
                              CtxCuQpDeltaAbs + 1'b1);
      end
      CuQpDeltaSignFlag: ask_o = fixed_length(ElementCuQpDeltaSignFlag, 5'd1);
      CuChromaQpOffsetFlag: ask_o = flag(ElementCuChromaQpOffsetFlag, CtxCuChromaQpOffsetFlag);
      CuChromaQpOffsetIdx: begin
        ask_o =
            with_contexts(bypass_unary(ElementCuChromaQpOffsetIdx, 5'(slice_i.cu_chroma_qp_offset_count) - 1'b1), 4'd5,
                              CtxCuChromaQpOffsetIdx, CtxCuChromaQpOffsetIdx);
      end
      default: ask_o = '0;
    endcase
  end

  // qPY_PRED.
  function automatic qp_t prediction();
    logic [6:0] in_ctu = ~(7'h7f << slice_i.ctb_log2_size);
    qp_t left = (node_i.x[6:0] & in_ctu) != '0 ? qp_t'(neighbours_i.qps[0]) : previous_q;
    qp_t above = (node_i.y[6:0] & in_ctu) != '0 ? qp_t'(neighbours_i.qps[1]) : previous_q;
    if (!slice_i.cu_qp_delta) prediction = slice_i.qp;
    else if (is_first_in_row_q && neighbours_i.available[1]) prediction = above_row_start_q;
    else prediction = qp_t'((sum_t'(left) + sum_t'(above) + sum_t'(1)) >>> 1);
  endfunction

  always_ff @(posedge clk_i) begin
    if (begins_groups_i[0]) {predicted_q, has_delta_q, has_sign_q, negative_q, magnitude_q} <= {prediction(), 9'd0};
    if (begins_groups_i[1]) {has_offsets_q, uses_offsets_q, has_idx_q, offset_idx_q} <= '0;
    // A dual tree begins with luma, which has no chroma offsets.
    if (begins_row_i) {is_first_in_row_q, uses_offsets_q} <= 2'b10;
    if (begins_substream_i) previous_q <= slice_i.qp;
    if (ends_unit_i && node_i.tree != TreeChroma) begin
      {previous_q, is_first_in_row_q} <= {qps_o[0], 1'b0};
      // The last unit at the tile's left edge is above the next row's first.
      if (!neighbours_i.available[0]) above_row_start_q <= qps_o[0];
    end
    case (step)
      CuQpDeltaAbs: {has_delta_q, magnitude_q} <= {1'b1, is_out_of_range_o ? 6'd0 : 6'(answer_i.value)};
      CuQpDeltaSignFlag: {has_sign_q, negative_q} <= {1'b1, answer_i.value[0]};
      CuChromaQpOffsetFlag: {has_offsets_q, uses_offsets_q} <= {1'b1, answer_i.flag};
      CuChromaQpOffsetIdx: {has_idx_q, offset_idx_q} <= {1'b1, 3'(answer_i.value)};
      default: ;
    endcase
  end

  logic [2:0][6:0] mapped;
  logic [5:0][2:0][4:0] unit_offsets;

  assign unit_offsets = slice_i.cu_chroma_qp_offsets;

  hw266_ram #(
      .Width($bits(mapped)),
      .Depth(76)
  ) u_tables (
      .clk_i,
      .write_i     (loads_table_i),
      .write_addr_i(table_index_i),
      .write_data_i({7'(table_i.qps[2]), 7'(table_i.qps[1]), 7'(table_i.qps[0])}),
      .read_i      (in_unit_i && unsettled_q[1:0] == 2'b10),
      .read_addr_i (qps_o[0] - 7'(lowest)),
      .read_data_o (mapped)
  );

  assign is_settled_o = !unsettled_q[2];

  always_ff @(posedge clk_i) begin
    unsettled_q <= !in_unit_i || runs_i ? '1 : unsettled_q << 1;
    if (in_unit_i && !is_settled_o) begin
      sum_t sum;
      sum = sum_t'(predicted_q) + (negative_q ? -sum_t'(magnitude_q) : sum_t'(magnitude_q));
      if (node_i.tree == TreeChroma) qps_o[0] <= neighbours_i.centre_qp;
      else qps_o[0] <= 7'(sum < lowest ? sum + 9'sd64 - lowest : sum > 63 ? sum - 9'sd64 + lowest : sum);
      for (int i = 0; i < 3; i++) begin
        sum = sum_t'($signed(mapped[i])) + sum_t'($signed(slice_i.chroma_qp_offsets[i]));
        if (uses_offsets_q) sum += sum_t'($signed(unit_offsets[offset_idx_q][i]));
        qps_o[i+1] <= 7'(sum < lowest ? lowest : sum > 63 ? sum_t'(63) : sum);
      end
    end
  end

  logic unused_bits;
  assign unused_bits = ^{slice_i, answer_i, node_i, neighbours_i, table_i};
endmodule
