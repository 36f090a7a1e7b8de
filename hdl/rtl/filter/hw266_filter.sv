// The loop filters behind `recon`: the inverse luma mapping, deblocking, SAO and ALF, VPDU by VPDU.
//
// Three VPDUs are in work at once. One is collected, one has its vertical edges deblocked, and one streams through the
// horizontal edges, SAO and ALF. No output depends combinationally on an input.
module hw266_filter
  import hw266_cells_pkg::place_t;
  import hw266_filter_pkg::*;
  import hw266_filter_stage_pkg::*;
#(
    parameter int unsigned MaxBitDepth = 10,  // 8 to 16: the width of the datapath
    parameter int unsigned MaxChromaFormatIdc = 3,  // 0 to 3
    parameter int unsigned MaxWidth = 8192,  // a power of two, 128 to 32768: sizes the line buffers
    parameter int unsigned MaxTiledHeight = 4352  // a multiple of 128: sizes the column buffers
) (
    input logic clk_i,
    input logic rst_ni,

    input  logic cmd_valid_i,
    output logic cmd_ready_o,
    input  cmd_t cmd_i,

    input  logic     picture_valid_i,
    output logic     picture_ready_o,
    input  picture_t picture_i,

    input  logic  ladf_valid_i,
    output logic  ladf_ready_o,
    input  ladf_t ladf_i,

    input  logic  lmcs_valid_i,
    output logic  lmcs_ready_o,
    input  lmcs_t lmcs_i,

    input  logic aps_valid_i,
    output logic aps_ready_o,
    input  aps_t aps_i,

    input  logic ctu_valid_i,
    output logic ctu_ready_o,
    input  ctu_t ctu_i,

    input  logic sao_valid_i,
    output logic sao_ready_o,
    input  sao_t sao_i,

    input  logic alf_valid_i,
    output logic alf_ready_o,
    input  alf_t alf_i,

    input  logic   block_valid_i,
    output logic   block_ready_o,
    input  block_t block_i,

    input  logic    motion_valid_i,
    output logic    motion_ready_o,
    input  motion_t motion_i,

    input  logic rec_valid_i,
    output logic rec_ready_o,
    input  rec_t rec_i,

    output logic      filtered_valid_o,
    input  logic      filtered_ready_i,
    output filtered_t filtered_o
);
  if (MaxBitDepth < 8 || MaxBitDepth > 16 || MaxChromaFormatIdc > 3) begin : gen_bad_format
    $error("MaxBitDepth must be 8 to 16, and MaxChromaFormatIdc 0 to 3");
  end
  if (MaxWidth < 128 || MaxWidth > 32768 || MaxWidth != 2 ** $clog2(MaxWidth)) begin : gen_bad_width
    $error("MaxWidth must be a power of two from 128 to 32768");
  end
  if (MaxTiledHeight == 0 || MaxTiledHeight > 32768 || MaxTiledHeight % 128 != 0) begin : gen_bad_height
    $error("MaxTiledHeight must be a multiple of 128, up to 32768");
  end

  // The cells of a chroma plane of a VPDU. 4:0:0 has the memories of 4:2:0.
  localparam int unsigned ChromaColumns = MaxChromaFormatIdc == 3 ? 16 : 8;
  localparam int unsigned ChromaRows = MaxChromaFormatIdc >= 2 ? 16 : 8;

  typedef logic [16*MaxBitDepth-1:0] cell_t;

  picture_t picture;
  ladf_t ladf;
  vpdu_t collected_vpdu, passed_vpdu, vpdu_q;
  ctus_t collected_ctus, passed_ctus, ctus_q;
  logic [15:0] collected_waiting_y, passed_waiting_y, waiting_y_q;
  logic begins, is_collected, maps_luma, collected_valid, collected_ready, passed_valid, passed_ready;

  // Without columns of tiles only the current CTU row waits, so a higher picture uses the first rows again.
  assign collected_waiting_y = 32'(collected_vpdu.y) < MaxTiledHeight ? collected_vpdu.y : 16'(collected_vpdu.y[6:0]);

  hw266_filter_control u_control (
      .clk_i,
      .rst_ni,
      .cmd_valid_i,
      .cmd_ready_o,
      .cmd_i,
      .picture_valid_i,
      .picture_ready_o,
      .picture_i,
      .ladf_valid_i,
      .ladf_ready_o,
      .ladf_i,
      .lmcs_valid_i,
      .lmcs_ready_o,
      .aps_valid_i,
      .aps_ready_o,
      .ctu_valid_i,
      .ctu_ready_o,
      .sao_valid_i,
      .sao_ready_o,
      .alf_valid_i,
      .alf_ready_o,
      .picture_o   (picture),
      .ladf_o      (ladf),
      .vpdu_o      (collected_vpdu),
      .begins_o    (begins),
      .collected_i (is_collected),
      .vpdu_valid_o(collected_valid),
      .vpdu_ready_i(collected_ready),
      .leaves_i    (filtered_valid_o && filtered_ready_i && filtered_o.last)
  );

  hw266_filter_ctus #(
      .MaxWidth      (MaxWidth),
      .MaxTiledHeight(MaxTiledHeight)
  ) u_ctus (
      .clk_i,
      .across_tiles_i (picture.across_tiles),
      .across_slices_i(picture.across_slices),
      .x_i            (collected_vpdu.x),
      .waiting_y_i    (collected_waiting_y),
      .takes_ctu_i    (ctu_valid_i && ctu_ready_o),
      .ctu_i,
      .takes_sao_i    (sao_valid_i && sao_ready_o),
      .sao_i,
      .takes_alf_i    (alf_valid_i && alf_ready_o),
      .alf_i,
      .ctus_o         (collected_ctus),
      .maps_luma_o    (maps_luma)
  );

  logic reads_collected, reads_passed;
  logic [1:0] collected_c_idx, passed_c_idx;
  logic [3:0] collected_column, collected_row, passed_row;
  logic [4:0] passed_column;
  cell_t collected, passed;
  block_data_t [1:0][1:0] blocks;
  hw266_deblock_core_pkg::vectors_t vectors;
  stored_data_t passed_data;

  hw266_filter_collect #(
      .MaxBitDepth  (MaxBitDepth),
      .ChromaColumns(ChromaColumns),
      .ChromaRows   (ChromaRows)
  ) u_collect (
      .clk_i,
      .rst_ni,
      .chroma_format_idc_i(picture.chroma_format_idc),
      .bit_depth_i        (picture.bit_depth),
      .loads_lmcs_i       (lmcs_valid_i && lmcs_ready_o),
      .lmcs_i,
      .begins_i           (begins),
      .width_div8_i       (collected_vpdu.width_div8),
      .height_div8_i      (collected_vpdu.height_div8),
      .half_i             (collected_vpdu.half),
      .maps_luma_i        (maps_luma),
      .collected_o        (is_collected),
      .block_valid_i,
      .block_ready_o,
      .block_i,
      .motion_valid_i,
      .motion_ready_o,
      .motion_i,
      .rec_valid_i,
      .rec_ready_o,
      .rec_i,
      .read_i             (reads_collected),
      .read_half_i        (passed_vpdu.half),
      .read_c_idx_i       (collected_c_idx),
      .read_column_i      (collected_column),
      .read_row_i         (collected_row),
      .samples_o          (collected),
      .blocks_o           (blocks),
      .vectors_o          (vectors)
  );

  hw266_filter_vertical #(
      .MaxBitDepth   (MaxBitDepth),
      .MaxTiledHeight(MaxTiledHeight),
      .ChromaColumns (ChromaColumns),
      .ChromaRows    (ChromaRows)
  ) u_vertical (
      .clk_i,
      .rst_ni,
      .chroma_format_idc_i(picture.chroma_format_idc),
      .bit_depth_i        (picture.bit_depth),
      .virtual_x_i        (picture.virtual_x),
      .ladf_i             (ladf),
      .in_valid_i         (collected_valid),
      .in_ready_o         (collected_ready),
      .in_vpdu_i          (collected_vpdu),
      .in_ctus_i          (collected_ctus),
      .in_waiting_y_i     (collected_waiting_y),
      .out_valid_o        (passed_valid),
      .out_ready_i        (passed_ready),
      .vpdu_o             (passed_vpdu),
      .ctus_o             (passed_ctus),
      .waiting_y_o        (passed_waiting_y),
      .fetch_o            (reads_collected),
      .fetch_c_idx_o      (collected_c_idx),
      .fetch_column_o     (collected_column),
      .fetch_row_o        (collected_row),
      .collected_i        (collected),
      .blocks_i           (blocks),
      .vectors_i          (vectors),
      .read_i             (reads_passed),
      .read_half_i        (vpdu_q.half),
      .read_c_idx_i       (passed_c_idx),
      .read_column_i      (passed_column),
      .read_row_i         (passed_row),
      .samples_o          (passed),
      .data_o             (passed_data)
  );

  logic streams, deblocked_valid, deblocked_ready, window_valid, window_ready, offset_valid, offset_ready;
  cell_t deblocked, window, offset;
  place_t sao_place, next_alf_place, alf_place;
  hw266_sao_core_pkg::sao_controls_t sao_controls;
  hw266_alf_core_pkg::alf_controls_t next_alf_controls, alf_controls;

  assign streams = passed_valid && passed_ready;

  always_ff @(posedge clk_i) begin
    if (streams) {vpdu_q, ctus_q, waiting_y_q} <= {passed_vpdu, passed_ctus, passed_waiting_y};
  end

  hw266_filter_horizontal #(
      .MaxBitDepth  (MaxBitDepth),
      .MaxWidth     (MaxWidth),
      .ChromaColumns(ChromaColumns),
      .ChromaRows   (ChromaRows)
  ) u_horizontal (
      .clk_i,
      .rst_ni,
      .chroma_format_idc_i(picture.chroma_format_idc),
      .bit_depth_i        (picture.bit_depth),
      .virtual_y_i        (picture.virtual_y),
      .ladf_i             (ladf),
      .begins_i           (streams),
      .vpdu_i             (vpdu_q),
      .deblocking_i       (ctus_q.deblocking),
      .closed_i           (ctus_q.closed),
      .fetch_o            (reads_passed),
      .fetch_c_idx_o      (passed_c_idx),
      .fetch_column_o     (passed_column),
      .fetch_row_o        (passed_row),
      .passed_i           (passed),
      .passed_data_i      (passed_data),
      .out_valid_o        (deblocked_valid),
      .out_ready_i        (deblocked_ready),
      .out_o              (deblocked)
  );

  hw266_filter_window #(
      .MaxBitDepth   (MaxBitDepth),
      .MaxTiledHeight(MaxTiledHeight),
      .ChromaColumns (ChromaColumns),
      .ChromaRows    (ChromaRows)
  ) u_window (
      .clk_i,
      .rst_ni,
      .picture_i        (picture),
      .begins_i         (streams),
      .idle_o           (passed_ready),
      .vpdu_i           (vpdu_q),
      .waiting_y_i      (waiting_y_q),
      .filters_i        (ctus_q.filters),
      .closed_i         (ctus_q.closed),
      .deblocked_valid_i(deblocked_valid),
      .deblocked_ready_o(deblocked_ready),
      .deblocked_i      (deblocked),
      .out_valid_o      (window_valid),
      .out_ready_i      (window_ready),
      .out_o            (window),
      .sao_place_o      (sao_place),
      .sao_controls_o   (sao_controls),
      .alf_place_o      (next_alf_place),
      .alf_controls_o   (next_alf_controls)
  );

  hw266_sao_core #(
      .MaxBitDepth(MaxBitDepth),
      .TagBits    ($bits(alf_place) + $bits(alf_controls))
  ) u_sao (
      .clk_i,
      .rst_ni,
      .in_valid_i   (window_valid),
      .in_ready_o   (window_ready),
      .in_i         (window),
      .in_place_i   (sao_place),
      .in_controls_i(sao_controls),
      .in_tag_i     ({next_alf_place, next_alf_controls}),
      .out_valid_o  (offset_valid),
      .out_ready_i  (offset_ready),
      .out_o        (offset),
      .out_tag_o    ({alf_place, alf_controls})
  );

  // At the picture's right and bottom edges an area is 16 luma samples larger than a VPDU.
  hw266_alf_core #(
      .MaxBitDepth       (MaxBitDepth),
      .MaxChromaFormatIdc(MaxChromaFormatIdc),
      .MaxCells          (20)
  ) u_alf (
      .clk_i,
      .rst_ni,
      .store_i      (aps_valid_i && aps_ready_o),
      .aps_i,
      .in_valid_i   (offset_valid),
      .in_ready_o   (offset_ready),
      .in_i         (offset),
      .in_place_i   (alf_place),
      .in_controls_i(alf_controls),
      .out_valid_o  (filtered_valid_o),
      .out_ready_i  (filtered_ready_i),
      .out_o        (filtered_o)
  );

`ifndef SYNTHESIS
  hw266_handshake_check #($bits(cmd_t)) u_cmd_check (clk_i, rst_ni, cmd_valid_i, cmd_ready_o, cmd_i);
  hw266_handshake_check #($bits(picture_t)) u_picture_check (clk_i, rst_ni, picture_valid_i, picture_ready_o, picture_i);
  hw266_handshake_check #($bits(ladf_t)) u_ladf_check (clk_i, rst_ni, ladf_valid_i, ladf_ready_o, ladf_i);
  hw266_handshake_check #($bits(lmcs_t)) u_lmcs_check (clk_i, rst_ni, lmcs_valid_i, lmcs_ready_o, lmcs_i);
  hw266_handshake_check #($bits(aps_t)) u_aps_check (clk_i, rst_ni, aps_valid_i, aps_ready_o, aps_i);
  hw266_handshake_check #($bits(ctu_t)) u_ctu_check (clk_i, rst_ni, ctu_valid_i, ctu_ready_o, ctu_i);
  hw266_handshake_check #($bits(sao_t)) u_sao_check (clk_i, rst_ni, sao_valid_i, sao_ready_o, sao_i);
  hw266_handshake_check #($bits(alf_t)) u_alf_check (clk_i, rst_ni, alf_valid_i, alf_ready_o, alf_i);
  hw266_handshake_check #($bits(block_t)) u_block_check (clk_i, rst_ni, block_valid_i, block_ready_o, block_i);
  hw266_handshake_check #($bits(motion_t)) u_motion_check (clk_i, rst_ni, motion_valid_i, motion_ready_o, motion_i);
  hw266_handshake_check #($bits(rec_t)) u_rec_check (clk_i, rst_ni, rec_valid_i, rec_ready_o, rec_i);
  hw266_handshake_check #($bits(filtered_t)) u_filtered_check (clk_i, rst_ni, filtered_valid_o, filtered_ready_i, filtered_o);

  hw266_filter_checks #(
      .MaxBitDepth       (MaxBitDepth),
      .MaxChromaFormatIdc(MaxChromaFormatIdc),
      .MaxWidth          (MaxWidth),
      .MaxTiledHeight    (MaxTiledHeight)
  ) u_checks (
      .clk_i,
      .rst_ni,
      .takes_picture_i(picture_valid_i && picture_ready_o),
      .next_picture_i (picture_i),
      .takes_ctu_i    (ctu_valid_i && ctu_ready_o),
      .picture_i      (picture),
      .x_i            (collected_vpdu.x),
      .y_i            (collected_vpdu.y)
  );
`endif
endmodule
