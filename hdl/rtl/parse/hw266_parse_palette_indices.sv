// The runs, indices and escapes of a unit in palette mode, in groups of 16 positions. It follows the indices only to
// know which positions are escapes.
module hw266_parse_palette_indices
  import hw266_cabac_tables_pkg::*;
  import hw266_parse_core_pkg::*;
  import hw266_parse_pkg::*;
(
    input logic clk_i,

    input  slice_t  slice_i,
    input  logic    runs_i,
    output logic    done_o,
    output ask_t    ask_o,
    input  answer_t answer_i,

    input log2_size_t size_i,         // in the unit's first plane
    input tree_e      tree_i,
    input logic [2:0] components_i,
    input logic [4:0] max_index_i,
    input logic       has_escapes_i,
    input logic       transposes_i,

    output logic run_valid_o,
    input  logic run_ready_i,
    output run_t run_o,

    output logic    escape_valid_o,
    input  logic    escape_ready_i,
    output escape_t escape_o,
    output logic    is_out_of_range_o
);
  typedef enum logic [2:0] {
    RunCopyFlag,
    CopyAbovePaletteIndicesFlag,
    PaletteIdxIdc,
    GiveRun,
    PaletteEscapeVal,
    GiveEscape,
    Done
  } state_e;

  localparam int unsigned Group = 16, EscapeBits = SampleBits + 1;

  state_e state_q;
  logic [7:0] group_q;
  logic [3:0] in_group_q, escape;
  logic [11:0] position;
  logic [5:0] along;
  logic [2:0] log2_line, length_q;
  logic [1:0] c_idx_q;
  logic [4:0] line_q[64], previous_q, idx_idc_q, excluded, index;
  logic [Group-1:0] continues_q, copies_q, is_escape_q, has_chroma_q, passed_q, due;
  logic asked_q, copies_above_q, follows_copy_q, is_odd_line, has_idx_idc, asks, has_runs;

  assign position = {group_q, in_group_q};
  assign log2_line = transposes_i ? size_i.height : size_i.width;
  assign is_odd_line = position[4'(log2_line)];
  assign along = (position[5:0] ^ {6{is_odd_line}}) & ~(6'h3f << log2_line);
  assign has_runs = max_index_i != '0;
  assign has_idx_idc =
      has_runs && !continues_q[in_group_q] && !copies_q[in_group_q] && (position == '0 || max_index_i != 5'd1);
  // The index that would have continued the run before cannot begin this one.
  assign excluded = follows_copy_q ? line_q[along] : previous_q;
  assign due = is_escape_q & ~passed_q & (state_q == GiveEscape || c_idx_q == '0 ? '1 : has_chroma_q);

  always_comb begin
    if (!has_runs || position == '0) index = idx_idc_q;
    else if (copies_q[in_group_q]) index = line_q[along];
    else if (continues_q[in_group_q]) index = previous_q;
    else index = idx_idc_q + 5'(idx_idc_q >= excluded);
    escape = '0;
    if (runs_i) for (int at = Group - 1; at >= 0; at--) if (due[at]) escape = 4'(at);
  end

  always_comb begin
    unique case (state_q)
      RunCopyFlag: asks = has_runs && position != '0;
      CopyAbovePaletteIndicesFlag: asks = 1'b1;
      PaletteIdxIdc: asks = has_idx_idc;
      PaletteEscapeVal: asks = due != '0;
      default: asks = 1'b0;
    endcase
    ask_o = '0;
    if (runs_i && asks && !asked_q) begin
      unique case (state_q)
        RunCopyFlag: begin
          ask_o =
              flag(ElementRunCopyFlag, CtxRunCopyFlag + (copies_above_q ? (9'(length_q) + 9'd11) >> 1 : 9'(length_q)));
        end
        CopyAbovePaletteIndicesFlag: ask_o = flag(ElementCopyAbovePaletteIndicesFlag, CtxCopyAbovePaletteIndicesFlag);
        PaletteIdxIdc: ask_o = truncated_binary(ElementPaletteIdxIdc, 6'(max_index_i) + 6'(position == '0));
        default: ask_o = exp_golomb(ElementPaletteEscapeVal, 5'd5);
      endcase
    end
  end

  logic moves_on, ends_group, ends_unit, may_copy_above;
  logic [1:0] halved;

  assign moves_on = !asks || (asked_q && answer_i.done);
  assign ends_group = in_group_q == '1;
  assign ends_unit = group_q == ~(8'hff << (log2_area(size_i) - 4'd4));
  assign may_copy_above = position >> log2_line != '0 && !copies_above_q;
  assign halved = halved_axes(tree_i == TreeSingle, slice_i.chroma_format_idc);

  always_ff @(posedge clk_i) begin
    asked_q <= runs_i && !moves_on;
    if (!runs_i) begin
      state_q <= RunCopyFlag;
      {group_q, in_group_q, length_q, copies_above_q, idx_idc_q} <= '0;
    end else if (moves_on) begin
      unique case (state_q)
        RunCopyFlag: begin
          logic continues;
          continues = asks && answer_i.flag;
          continues_q[in_group_q] <= continues;
          copies_q[in_group_q] <= continues && copies_above_q;
          copies_above_q <= continues && copies_above_q;
          length_q <= continues ? length_q + 3'(!length_q[2]) : '0;
          if (has_runs && !continues && may_copy_above) state_q <= CopyAbovePaletteIndicesFlag;
          else begin
            in_group_q <= in_group_q + 1'b1;
            if (ends_group) state_q <= PaletteIdxIdc;
          end
        end
        CopyAbovePaletteIndicesFlag: begin
          {copies_q[in_group_q], copies_above_q} <= {2{answer_i.flag}};
          in_group_q <= in_group_q + 1'b1;
          state_q <= ends_group ? PaletteIdxIdc : RunCopyFlag;
        end
        PaletteIdxIdc: begin
          if (asks) idx_idc_q <= 5'(answer_i.value);
          state_q <= GiveRun;
        end
        GiveRun: begin
          if (run_ready_i) begin
            {line_q[along], previous_q, follows_copy_q} <= {index, index, copies_q[in_group_q]};
            is_escape_q[in_group_q] <= has_escapes_i && index == max_index_i;
            has_chroma_q[in_group_q] <=
                (halved & (transposes_i ? {along[0], is_odd_line} : {is_odd_line, along[0]})) == '0;
            in_group_q <= in_group_q + 1'b1;
            {idx_idc_q, passed_q} <= '0;
            c_idx_q <= 2'(!components_i[0]);
            state_q <= ends_group ? PaletteEscapeVal : PaletteIdxIdc;
          end
        end
        PaletteEscapeVal: begin
          if (asks) passed_q[escape] <= 1'b1;
          else if (is_escape_q != '0 && components_i[1] && !c_idx_q[1]) {c_idx_q, passed_q} <= {c_idx_q + 1'b1, 16'd0};
          else {state_q, passed_q} <= {GiveEscape, 16'd0};
        end
        GiveEscape: begin
          if (due == '0) {state_q, group_q} <= {ends_unit ? Done : RunCopyFlag, group_q + 1'b1};
          else if (escape_ready_i) passed_q[escape] <= 1'b1;
        end
        default: ;
      endcase
    end
  end

  logic takes_escape;
  assign takes_escape = state_q == PaletteEscapeVal && asked_q && answer_i.has_value;
  assign is_out_of_range_o = takes_escape && answer_i.value >> slice_i.bit_depth > 1;

  for (genvar c_idx = 0; c_idx < 3; c_idx++) begin : gen_component
    logic [EscapeBits-1:0] values_q[Group];

    always_ff @(posedge clk_i) begin
      if (takes_escape && c_idx_q == 2'(c_idx)) values_q[escape] <=
          is_out_of_range_o ? '0 : EscapeBits'(answer_i.value);
    end

    assign escape_o.value[c_idx] =
        components_i[c_idx] && (c_idx == 0 || has_chroma_q[escape]) ? 20'(values_q[escape]) : '0;
  end

  assign escape_o.reserved = '0;
  assign escape_valid_o = runs_i && state_q == GiveEscape && due != '0;
  assign run_valid_o = runs_i && state_q == GiveRun && has_runs;
  assign run_o = {copies_q[in_group_q] && !continues_q[in_group_q], continues_q[in_group_q], 6'(idx_idc_q)};
  assign done_o = runs_i && state_q == Done;

  logic unused_bits;
  assign unused_bits = ^{slice_i, answer_i};
endmodule
