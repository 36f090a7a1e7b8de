// coding_tree_unit(): the modules of its syntax, and what they share.
module hw266_parse_ctu
  import hw266_parse_core_pkg::*;
  import hw266_parse_pkg::*;
#(
    parameter int unsigned MaxWidth = 128
) (
    input logic clk_i,
    input logic rst_ni,

    input slice_t slice_i,
    input place_t ctu_i,

    // Of sao(), the ALF syntax and the coding tree, the first lowest.
    input  logic    [2:0] runs_i,
    output logic    [2:0] done_o,
    output ask_t          ask_o,
    input  answer_t       answer_i,
    output logic          has_no_split_o,
    output logic          is_out_of_range_o,

    input logic              loads_chroma_qp_i,
    input logic        [6:0] chroma_qp_index_i,
    input chroma_qp_t        chroma_qp_i,
    input logic              begins_substream_i,
    input logic              begins_row_i,
    input logic              steps_predictor_i,
    input palette_op_e       predictor_op_i,

    input  logic begins_ctu_i,
    input  logic ends_ctu_i,
    output logic has_neighbours_o,
    output logic has_written_o,

    output logic sao_valid_o,
    input  logic sao_ready_i,
    output sao_t sao_o,

    output logic alf_valid_o,
    input  logic alf_ready_i,
    output alf_t alf_o,

    output logic        motion_valid_o,
    output logic        mvd_valid_o,
    input  logic        motion_ready_i,  // for both
    output motion_cmd_t motion_o,
    output mvd_t        mvd_o,

    output logic         palette_valid_o,
    input  logic         palette_ready_i,
    output palette_cmd_t palette_o,

    output logic   entry_valid_o,
    input  logic   entry_ready_i,
    output entry_t entry_o,

    output logic run_valid_o,
    input  logic run_ready_i,
    output run_t run_o,

    output logic    escape_valid_o,
    input  logic    escape_ready_i,
    output escape_t escape_o,

    output logic    parsed_valid_o,
    input  logic    parsed_ready_i,
    output parsed_t parsed_o,

    input  logic   has_room_i,
    output level_t level_o
);
  ask_t sao_ask, alf_ask, tree_ask, unit_ask, qp_ask, palette_ask, transform_ask;
  node_t node;
  neighbours_t neighbours;
  unit_t unit;
  qps_t qps;
  logic [3:0] is_out_of_range;
  logic [1:0] begins_groups, palette_may_send_qp, transform_may_send_qp;
  logic looks, runs_unit, unit_done, is_coded, runs_palette, palette_done, runs_transform, transform_done;
  logic palette_runs_qp, transform_runs_qp, has_qp_syntax, qp_done, has_qps;

  assign ask_o = sao_ask | alf_ask | tree_ask | unit_ask | qp_ask | palette_ask | transform_ask;
  assign is_out_of_range_o = is_out_of_range != '0;
  assign parsed_o.is_ctu = begins_ctu_i;
  assign parsed_o.unit = unit;
  assign parsed_o.far_intra = neighbours.far_intra;
  assign parsed_o.centre_mode = neighbours.centre_mode;
  assign parsed_o.qps = qps;

  hw266_parse_sao #(
      .MaxWidth(MaxWidth)
  ) u_sao (
      .clk_i,
      .rst_ni,
      .slice_i,
      .runs_i(runs_i[0]),
      .done_o(done_o[0]),
      .ask_o (sao_ask),
      .answer_i,
      .ctu_i,
      .sao_valid_o,
      .sao_ready_i,
      .sao_o
  );

  hw266_parse_alf #(
      .MaxWidth(MaxWidth)
  ) u_alf (
      .clk_i,
      .rst_ni,
      .slice_i,
      .runs_i(runs_i[1]),
      .done_o(done_o[1]),
      .ask_o (alf_ask),
      .answer_i,
      .ctu_i,
      .alf_valid_o,
      .alf_ready_i,
      .alf_o
  );

  hw266_parse_coding_tree u_coding_tree (
      .clk_i,
      .rst_ni,
      .slice_i,
      .runs_i          (runs_i[2]),
      .done_o          (done_o[2]),
      .ask_o           (tree_ask),
      .answer_i,
      .ctu_i,
      .node_o          (node),
      .looks_o         (looks),
      .has_neighbours_i(has_neighbours_o),
      .neighbours_i    (neighbours),
      .begins_groups_o (begins_groups),
      .runs_unit_o     (runs_unit),
      .unit_done_i     (unit_done),
      .has_no_split_o
  );

  hw266_parse_neighbours #(
      .MaxWidth(MaxWidth)
  ) u_neighbours (
      .clk_i,
      .rst_ni,
      .ctb_log2_size_i(slice_i.ctb_log2_size),
      .ctu_i,
      .loads_line_i   (begins_ctu_i),
      .stores_line_i  (ends_ctu_i),
      .is_idle_o      (has_neighbours_o),
      .looks_i        (looks),
      .node_i         (node),
      .neighbours_o   (neighbours),
      .stores_unit_i  (unit_done),
      .unit_i         (unit),
      .qp_i           (qps[0])
  );

  hw266_parse_coding_unit u_coding_unit (
      .clk_i,
      .rst_ni,
      .slice_i,
      .runs_i               (runs_unit),
      .done_o               (unit_done),
      .ask_o                (unit_ask),
      .answer_i,
      .node_i               (node),
      .neighbours_i         (neighbours),
      .unit_o               (unit),
      .is_coded_o           (is_coded),
      .runs_palette_o       (runs_palette),
      .palette_done_i       (palette_done),
      .runs_transform_tree_o(runs_transform),
      .transform_tree_done_i(transform_done),
      .motion_valid_o,
      .mvd_valid_o,
      .motion_ready_i,
      .motion_o,
      .mvd_o,
      .is_out_of_range_o    (is_out_of_range[0])
  );

  hw266_parse_qp u_qp (
      .clk_i,
      .rst_ni,
      .slice_i,
      .runs_i           (palette_runs_qp || transform_runs_qp),
      .done_o           (qp_done),
      .ask_o            (qp_ask),
      .answer_i,
      .may_send_i       (palette_may_send_qp | transform_may_send_qp),
      .has_syntax_o     (has_qp_syntax),
      .is_out_of_range_o(is_out_of_range[1]),
      .loads_table_i    (loads_chroma_qp_i),
      .table_index_i    (chroma_qp_index_i),
      .table_i          (chroma_qp_i),
      .begins_substream_i,
      .begins_row_i,
      .begins_groups_i  (begins_groups),
      .node_i           (node),
      .neighbours_i     (neighbours),
      .in_unit_i        (runs_unit),
      .ends_unit_i      (unit_done),
      .is_settled_o     (has_qps),
      .qps_o            (qps)
  );

  hw266_parse_palette_coding u_palette_coding (
      .clk_i,
      .rst_ni,
      .slice_i,
      .runs_i           (runs_palette),
      .done_o           (palette_done),
      .ask_o            (palette_ask),
      .answer_i,
      .node_i           (node),
      .steps_predictor_i,
      .predictor_op_i,
      .may_send_qp_o    (palette_may_send_qp),
      .runs_qp_o        (palette_runs_qp),
      .has_qp_syntax_i  (has_qp_syntax),
      .qp_done_i        (qp_done),
      .has_qps_i        (has_qps),
      .qps_i            (qps),
      .cmd_valid_o      (palette_valid_o),
      .cmd_ready_i      (palette_ready_i),
      .cmd_o            (palette_o),
      .entry_valid_o,
      .entry_ready_i,
      .entry_o,
      .run_valid_o,
      .run_ready_i,
      .run_o,
      .escape_valid_o,
      .escape_ready_i,
      .escape_o,
      .is_out_of_range_o(is_out_of_range[2])
  );

  hw266_parse_transform_tree u_transform_tree (
      .clk_i,
      .rst_ni,
      .slice_i,
      .runs_i           (runs_transform),
      .done_o           (transform_done),
      .ask_o            (transform_ask),
      .answer_i,
      .unit_i           (unit),
      .is_coded_i       (is_coded),
      .may_send_qp_o    (transform_may_send_qp),
      .runs_qp_o        (transform_runs_qp),
      .has_qp_syntax_i  (has_qp_syntax),
      .qp_done_i        (qp_done),
      .has_qps_i        (has_qps),
      .valid_o          (parsed_valid_o),
      .ready_i          (parsed_ready_i),
      .vpdu_o           (parsed_o.vpdu),
      .parts_o          (parsed_o.parts),
      .lfnst_idx_o      (parsed_o.lfnst_idx),
      .mts_idx_o        (parsed_o.mts_idx),
      .has_room_i,
      .level_o,
      .has_written_o,
      .is_out_of_range_o(is_out_of_range[3])
  );
endmodule
