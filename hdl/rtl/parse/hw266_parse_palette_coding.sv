// palette_coding(). The colours of the predictor are the business of the block `palette`; this keeps only their number.
module hw266_parse_palette_coding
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

    input node_t       node_i,
    input logic        steps_predictor_i,
    input palette_op_e predictor_op_i,

    output logic [1:0] may_send_qp_o,
    output logic       runs_qp_o,
    input  logic       has_qp_syntax_i,
    input  logic       qp_done_i,
    input  logic       has_qps_i,
    input  qps_t       qps_i,

    output logic         cmd_valid_o,
    input  logic         cmd_ready_i,
    output palette_cmd_t cmd_o,

    output logic   entry_valid_o,
    input  logic   entry_ready_i,
    output entry_t entry_o,

    output logic run_valid_o,
    input  logic run_ready_i,
    output run_t run_o,

    output logic    escape_valid_o,
    input  logic    escape_ready_i,
    output escape_t escape_o,
    output logic    is_out_of_range_o
);
  typedef enum int {
    PalettePredictorRun,
    NumSignalledPaletteEntries,
    NewPaletteEntries,
    PaletteEscapeValPresentFlag,
    PaletteTransposeFlag,
    Qp,
    GiveCommand,
    GiveEntry,
    Indices,
    Steps
  } step_e;

  logic [Steps-1:0] present;
  logic [1:0][5:0] predictor_sizes_q, saved_sizes_q;  // by chType
  logic [5:0] predictor_size, next_entry_q;
  logic [63:0] reuse_flags_q;
  logic [4:0] reused_q, signalled_q, entry_q, max_size, colours, max_index;
  logic [2:0] components;
  logic [1:0] c_idx_q, halved;
  logic is_chroma, has_run_ended_q, escapes_q, transposes_q, has_escapes, is_last_entry, ends, indices_done;
  logic is_beyond, is_escape_beyond;
  log2_size_t size;
  ask_t indices_ask;
  int next, step;

  assign is_chroma = node_i.tree == TreeChroma;
  assign components = {{2{node_i.tree != TreeLuma && slice_i.chroma_format_idc != 2'd0}}, !is_chroma};
  assign size = in_plane(node_i.size, is_chroma, slice_i.chroma_format_idc);
  assign halved = halved_axes(is_chroma, slice_i.chroma_format_idc);
  assign predictor_size = predictor_sizes_q[is_chroma];
  assign max_size = node_i.tree == TreeSingle ? 5'd31 : 5'd15;
  assign colours = reused_q + signalled_q;
  assign has_escapes = escapes_q || colours == '0;
  assign max_index = colours - 5'(!has_escapes);
  assign is_last_entry = entry_q + 1'b1 == signalled_q;
  assign may_send_qp_o = runs_i && has_escapes ? {node_i.tree != TreeLuma, !is_chroma} : '0;
  assign runs_qp_o = step == Qp;
  assign is_beyond = answer_i.has_value &&
      (step == PalettePredictorRun ? answer_i.value > ValueBits'(6'(predictor_size - next_entry_q)) :
      step == NumSignalledPaletteEntries && answer_i.value > ValueBits'(5'(max_size - reused_q)));
  assign is_out_of_range_o = is_beyond || is_escape_beyond;

  always_comb begin
    present[PalettePredictorRun] = next_entry_q != predictor_size && reused_q != max_size && !has_run_ended_q;
    present[NumSignalledPaletteEntries] = reused_q != max_size;
    present[NewPaletteEntries] = signalled_q != '0 && c_idx_q != (components[1] ? 2'd3 : 2'd1);
    present[PaletteEscapeValPresentFlag] = colours != '0;
    present[PaletteTransposeFlag] = max_index != '0;
    present[Qp] = has_qp_syntax_i;
    present[GiveCommand] = 1'b1;
    present[GiveEntry] = entry_q != signalled_q;
    present[Indices] = has_escapes || max_index != '0;
    case (step)
      Qp: ends = qp_done_i;
      GiveCommand: ends = has_qps_i && cmd_ready_i;
      GiveEntry: ends = entry_ready_i;
      Indices: ends = indices_done;
      default: ends = answer_i.done;
    endcase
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
      .ends_i   (ends),
      .jumps_i  (step inside {PalettePredictorRun, NewPaletteEntries, GiveEntry}),
      .target_i (step),
      .done_o
  );

  always_comb begin
    case (next)
      PalettePredictorRun: ask_o = exp_golomb(ElementPalettePredictorRun, '0);
      NumSignalledPaletteEntries: ask_o = exp_golomb(ElementNumSignalledPaletteEntries, '0);
      NewPaletteEntries: ask_o = fixed_length(ElementNewPaletteEntries, slice_i.bit_depth);
      PaletteEscapeValPresentFlag: ask_o = fixed_length(ElementPaletteEscapeValPresentFlag, 5'd1);
      PaletteTransposeFlag: ask_o = flag(ElementPaletteTransposeFlag, CtxPaletteTransposeFlag);
      default: ask_o = indices_ask;
    endcase
  end

  always_ff @(posedge clk_i) begin
    if (!runs_i) begin
      {next_entry_q, reuse_flags_q, reused_q, signalled_q, entry_q, has_run_ended_q, escapes_q, transposes_q} <= '0;
      c_idx_q <= 2'(is_chroma);
    end else if (ends) begin
      case (step)
        PalettePredictorRun: begin
          logic [5:0] reused;
          reused = next_entry_q + (answer_i.value == '0 ? 6'd0 : 6'(answer_i.value) - 1'b1);
          if (answer_i.value == 1 || is_beyond) has_run_ended_q <= 1'b1;
          else {reuse_flags_q[reused], next_entry_q, reused_q} <= {1'b1, reused + 1'b1, reused_q + 1'b1};
        end
        NumSignalledPaletteEntries: signalled_q <= is_beyond ? '0 : 5'(answer_i.value);
        NewPaletteEntries: {c_idx_q, entry_q} <= is_last_entry ? {c_idx_q + 1'b1, 5'd0} : {c_idx_q, entry_q + 1'b1};
        PaletteEscapeValPresentFlag: escapes_q <= answer_i.value[0];
        PaletteTransposeFlag: transposes_q <= answer_i.flag;
        GiveEntry: entry_q <= entry_q + 1'b1;
        default: ;
      endcase
    end
  end

  always_ff @(posedge clk_i) begin
    if (done_o) begin
      logic [6:0] grown, capacity;
      grown = 7'(predictor_size) + 7'(signalled_q);
      capacity = slice_i.dual_tree ? 7'd31 : 7'd63;
      predictor_sizes_q[is_chroma] <= 6'(grown > capacity ? capacity : grown);
    end
    if (steps_predictor_i && predictor_op_i == PaletteOpSave) saved_sizes_q <= predictor_sizes_q;
    else if (steps_predictor_i) predictor_sizes_q <= predictor_op_i == PaletteOpRestore ? saved_sizes_q : '0;
  end

  // The stream has the entries component by component.
  for (genvar c_idx = 0; c_idx < 3; c_idx++) begin : gen_component
    logic [SampleBits-1:0] entries_q[32];

    always_ff @(posedge clk_i) begin
      if (step == NewPaletteEntries && c_idx_q == 2'(c_idx)) entries_q[entry_q] <= SampleBits'(answer_i.value);
    end

    assign entry_o.colour[c_idx] = components[c_idx] ? 16'(entries_q[entry_q]) : '0;
  end

  assign entry_valid_o = step == GiveEntry;
  assign cmd_valid_o = steps_predictor_i || (step == GiveCommand && has_qps_i);

  function automatic logic [7:0] escape_qp(logic [6:0] unit_qp);
    logic [6:0] qp = unit_qp + 7'(qp_bd_offset(slice_i.bit_depth));
    return qp < 7'(slice_i.min_ts_qp) ? 8'(slice_i.min_ts_qp) : 8'(qp);
  endfunction

  always_comb begin
    cmd_o = '0;
    cmd_o.op = predictor_op_i;
    if (runs_i) begin
      cmd_o.op = PaletteOpUnit;
      cmd_o.tree = palette_tree_e'(node_i.tree);
      {cmd_o.dual_tree, cmd_o.chroma_format_idc, cmd_o.bit_depth} =
          {slice_i.dual_tree, slice_i.chroma_format_idc, 8'(slice_i.bit_depth)};
      {cmd_o.log2_height, cmd_o.log2_width} = size;
      {cmd_o.x, cmd_o.y} = {node_i.x >> halved[0], node_i.y >> halved[1]};
      {cmd_o.escape_present, cmd_o.transpose, cmd_o.num_signalled} = {has_escapes, transposes_q, 8'(signalled_q)};
      cmd_o.reuse_flags = reuse_flags_q;
      for (int c_idx = 0; c_idx < 3; c_idx++) begin
        if (components[c_idx]) cmd_o.qp[c_idx] = escape_qp(qps_i[c_idx]);
      end
    end
  end

  hw266_parse_palette_indices u_indices (
      .clk_i,
      .slice_i,
      .runs_i           (step == Indices),
      .done_o           (indices_done),
      .ask_o            (indices_ask),
      .answer_i,
      .size_i           (size),
      .tree_i           (node_i.tree),
      .components_i     (components),
      .max_index_i      (max_index),
      .has_escapes_i    (has_escapes),
      .transposes_i     (transposes_q),
      .run_valid_o,
      .run_ready_i,
      .run_o,
      .escape_valid_o,
      .escape_ready_i,
      .escape_o,
      .is_out_of_range_o(is_escape_beyond)
  );

  logic unused_bits;
  assign unused_bits = ^{node_i, qps_i[3]};
endmodule
