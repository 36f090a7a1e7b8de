// Motion derivation: from the syntax of each coding unit to its vectors, and to the motion that the picture stores.
//
// It works on one command at a time, because a unit can take its motion from the one before.
// No output depends combinationally on an input.
module hw266_motion
  import hw266_motion_core_pkg::*;
  import hw266_motion_pkg::*;
  import hw266_unit_scan_pkg::*;
#(
    parameter int unsigned MaxWidth = 8192  // in luma samples: 8 to 32768
) (
    input logic clk_i,
    input logic rst_ni,

    input  logic cmd_valid_i,
    output logic cmd_ready_o,
    input  cmd_t cmd_i,

    input  logic   slice_valid_i,
    output logic   slice_ready_o,
    input  slice_t slice_i,

    input  logic       reference_valid_i,
    output logic       reference_ready_o,
    input  reference_t reference_i,

    input  logic mvd_valid_i,
    output logic mvd_ready_o,
    input  mvd_t mvd_i,

    input  logic        collocated_valid_i,
    output logic        collocated_ready_o,
    input  collocated_t collocated_i,

    input  logic     refined_valid_i,
    output logic     refined_ready_o,
    input  refined_t refined_i,

    output logic   inter_valid_o,
    input  logic   inter_ready_i,
    output inter_t inter_o,

    output logic     vectors_valid_o,
    input  logic     vectors_ready_i,
    output vectors_t vectors_o,

    output logic          block_vector_valid_o,
    input  logic          block_vector_ready_i,
    output block_vector_t block_vector_o,

    output logic    motion_valid_o,
    input  logic    motion_ready_i,
    output motion_t motion_o,

    output logic    stored_valid_o,
    input  logic    stored_ready_i,
    output stored_t stored_o
);
  if (MaxWidth < 8 || MaxWidth > 32768) begin : gen_bad_parameter
    $error("MaxWidth must be 8 to 32768");
  end

  typedef enum logic [2:0] {
    Idle,
    LoadSlice,
    StartCtu,
    LoadCtu,
    Derive,
    Describe,
    Spread
  } state_e;

  state_e state_q;
  cmd_t cmd_q;
  slice_t slice_q;
  area_t area_q;
  logic takes_cmd, slice_done, loads_neighbours, derive_done, describes, spread_done;
  logic is_ibc, has_inter, inter_ready, block_vector_ready;

  assign cmd_ready_o = state_q == Idle;
  assign takes_cmd = cmd_valid_i && cmd_ready_o;
  assign is_ibc = cmd_q.op inside {OpIbc, OpIbcMerge};
  assign has_inter = cmd_q.op == OpSlice ? slice_q.active[0] != '0 : cmd_q.op != OpIntra && !is_ibc;
  assign describes = state_q == Describe && inter_ready && block_vector_ready;

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      state_q <= Idle;
    end else begin
      unique case (state_q)
        Idle: begin
          if (cmd_valid_i) begin
            unique case (cmd_i.op)
              OpSlice: state_q <= LoadSlice;
              OpCtu:   state_q <= StartCtu;
              OpIntra: state_q <= Describe;
              default: state_q <= Derive;
            endcase
          end
        end
        LoadSlice: if (slice_done) state_q <= Describe;
        StartCtu: state_q <= LoadCtu;
        LoadCtu: if (!loads_neighbours && !collocated_ready_o) state_q <= Idle;
        Derive: if (derive_done) state_q <= Describe;
        Describe: if (describes) state_q <= cmd_q.op == OpSlice ? Idle : Spread;
        default: if (spread_done) state_q <= Idle;
      endcase
    end
  end

  always_ff @(posedge clk_i) begin
    if (slice_valid_i && slice_ready_o) slice_q <= slice_i;
    if (takes_cmd) begin
      cmd_q <= cmd_i;
      area_q <= '{
          size: '{height: cmd_i.log2_height, width: cmd_i.log2_width},
          y: cmd_i.y[6:2] & 5'(cells_in(slice_q.ctb_log2_size) - 1'b1),
          x: cmd_i.x[9:2]
      };
    end
  end

  // The references: those that predictors aim at, those of the unit, and those of a cell.
  derived_t unit;
  motion_info_t cell_motion;
  entry_t [1:0] targets, targets_q, unit_references, unit_references_q, cell_references;
  logic [1:0][3:0] target_ref_idx;
  logic [4:0] entry;
  logic [3:0] collocated_picture;
  logic no_backward_pred;

  hw266_slice_loader u_loader (
      .clk_i,
      .rst_ni,
      .start_i  (state_q == LoadSlice),
      .done_o   (slice_done),
      .slice_valid_i,
      .slice_ready_o,
      .active_i (slice_q.active),
      .reference_valid_i,
      .reference_ready_o,
      .list_o   (entry[4]),
      .ref_idx_o(entry[3:0])
  );

  hw266_motion_references #(
      .Ports(3)
  ) u_references (
      .clk_i,
      .starts_slice_i      (slice_ready_o),
      .write_i             (reference_valid_i && reference_ready_o),
      .entry_i             (entry),
      .collocated_entry_i  ({slice_q.collocated_list, slice_q.collocated_ref_idx}),
      .reference_i,
      .no_backward_pred_o  (no_backward_pred),
      .collocated_picture_o(collocated_picture),
      .ref_idx_i           ({target_ref_idx, unit.motion.ref_idx, cell_motion.ref_idx}),
      .entries_o           ({targets, unit_references, cell_references})
  );

  always_ff @(posedge clk_i) {targets_q, unit_references_q} <= {targets, unit_references};

  // The pipelines that derivation and spreading share. Only spreading stops them.
  lookup_t derive_lookup, spread_lookup;
  point_t derive_point, spread_point;
  scaling_t collocated, offset;
  slopes_t slopes;
  mv_t scaled, field_mv;
  logic [1:0][14:0] displacement;
  logic advance, collocated_found, scales_offset, scaled_found, fallback_mode;

  hw266_motion_collocated u_collocated (
      .clk_i,
      .rst_ni,
      .slice_i           (slice_q),
      .targets_i         (targets_q),
      .no_backward_pred_i(no_backward_pred),
      .starts_ctu_i      (state_q == StartCtu),
      .ctu_x_i           (cmd_q.x[15:3]),
      .ctu_y_i           (cmd_q.y[15:3]),
      .collocated_valid_i,
      .collocated_ready_o,
      .collocated_i,
      .advance_i         (advance),
      .lookup_i          (state_q == Spread ? spread_lookup : derive_lookup),
      .displacement_i    (displacement),
      .found_o           (collocated_found),
      .scaling_o         (collocated)
  );

  hw266_motion_scaler u_scaler (
      .clk_i,
      .advance_i(advance),
      .found_i  (scales_offset || collocated_found),
      .scaling_i(scales_offset ? offset : collocated),
      .found_o  (scaled_found),
      .mv_o     (scaled)
  );

  hw266_motion_field u_field (
      .clk_i,
      .advance_i      (advance),
      .point_i        (state_q == Spread ? spread_point : derive_point),
      .is_bi_i        (unit.motion.used == 2'b11),
      .slopes_o       (slopes),
      .mv_o           (field_mv),
      .fallback_mode_o(fallback_mode)
  );

  neighbour_t neighbour, edge_cell;
  position_e position;
  inter_t description;
  logic [13:0] cell_x;
  logic [4:0] cell_y;
  logic reads_neighbour, mergeable, above_ctu, leaves, is_edge;

  hw266_motion_neighbours #(
      .MaxWidth(MaxWidth)
  ) u_neighbours (
      .clk_i,
      .rst_ni,
      .ctb_log2_size_i        (slice_q.ctb_log2_size),
      .log2_merge_level_i     (slice_q.log2_merge_level),
      .right_i                (slice_q.right[15:2]),
      .starts_ctu_i           (state_q == StartCtu),
      .loading_o              (loads_neighbours),
      .ctu_x_i                (cmd_q.x[15:2]),
      .left_available_i       (cmd_q.left_available),
      .above_available_i      (cmd_q.above_available),
      .above_right_available_i(cmd_q.above_right_available),
      .area_i                 (area_q),
      .read_i                 (reads_neighbour),
      .position_i             (position),
      .neighbour_o            (neighbour),
      .mergeable_o            (mergeable),
      .above_ctu_o            (above_ctu),
      .write_i                (leaves && is_edge),
      .write_x_i              (cell_x),
      .write_y_i              (cell_y),
      .cell_i                 (edge_cell)
  );

  hw266_motion_derive u_derive (
      .clk_i,
      .rst_ni,
      .slice_i             (slice_q),
      .collocated_picture_i(collocated_picture),
      .clears_history_i    (state_q == StartCtu && !cmd_q.left_available),
      .start_i             (takes_cmd && !(cmd_i.op inside {OpSlice, OpCtu, OpIntra})),
      .clear_i             (cmd_ready_o),
      .cmd_i               (cmd_q),
      .area_i              (area_q),
      .done_o              (derive_done),
      .derived_o           (unit),
      .inter_o             (description),
      .retire_i            (describes && unit.motion.used != '0),
      .mvd_valid_i,
      .mvd_ready_o,
      .mvd_i,
      .target_ref_idx_o    (target_ref_idx),
      .target_pictures_i   ({targets_q[1].picture, targets_q[0].picture}),
      .references_i        (unit_references_q),
      .reads_neighbour_o   (reads_neighbour),
      .position_o          (position),
      .neighbour_i         (neighbour),
      .mergeable_i         (mergeable),
      .above_ctu_i         (above_ctu),
      .lookup_o            (derive_lookup),
      .displacement_o      (displacement),
      .scales_offset_o     (scales_offset),
      .offset_o            (offset),
      .scaled_found_i      (scaled_found),
      .scaled_i            (scaled),
      .point_o             (derive_point),
      .slopes_i            (slopes),
      .field_mv_i          (field_mv),
      .fallback_mode_i     (fallback_mode)
  );

  hw266_fifo #(
      .Width($bits(inter_t))
  ) u_inter (
      .clk_i,
      .rst_ni,
      .in_valid_i (describes && has_inter),
      .in_ready_o (inter_ready),
      .in_i       (cmd_q.op == OpSlice ? '0 : description),
      .out_valid_o(inter_valid_o),
      .out_ready_i(inter_ready_i),
      .out_o      (inter_o)
  );

  block_vector_t block_vector;

  assign block_vector.bv_x = 16'(widened(unit.motion.mv[0][0]) >>> 4);
  assign block_vector.bv_y = 16'(widened(unit.motion.mv[0][1]) >>> 4);

  hw266_fifo #(
      .Width($bits(block_vector_t))
  ) u_block_vector (
      .clk_i,
      .rst_ni,
      .in_valid_i (describes && is_ibc),
      .in_ready_o (block_vector_ready),
      .in_i       (block_vector),
      .out_valid_o(block_vector_valid_o),
      .out_ready_i(block_vector_ready_i),
      .out_o      (block_vector_o)
  );

  // The subblocks and the cells.
  offset_t at;
  vectors_t vectors;
  motion_t motion;
  kept_t kept;
  logic cell_valid, is_subblock, is_last, has_vectors, has_motion, is_kept, vectors_ready, motion_ready, kept_ready;

  assign advance = !cell_valid || (vectors_ready && motion_ready && kept_ready);
  assign leaves = cell_valid && advance;
  assign spread_done = leaves && is_last;

  hw266_motion_spread u_spread (
      .clk_i,
      .rst_ni,
      .slice_i         (slice_q),
      .cmd_i           (cmd_q),
      .area_i          (area_q),
      .unit_i          (unit),
      .start_i         (describes && cmd_q.op != OpSlice),
      .advance_i       (advance),
      .lookup_o        (spread_lookup),
      .temporal_found_i(scaled_found),
      .temporal_i      (scaled),
      .point_o         (spread_point),
      .field_mv_i      (field_mv),
      .valid_o         (cell_valid),
      .is_subblock_o   (is_subblock),
      .is_last_o       (is_last),
      .at_o            (at),
      .motion_o        (cell_motion)
  );

  hw266_motion_beats u_beats (
      .cmd_i          (cmd_q),
      .unit_i         (unit),
      .references_i   (cell_references),
      .area_i         (area_q),
      .stores_motion_i(slice_q.stores_motion),
      .is_subblock_i  (is_subblock),
      .at_i           (at),
      .motion_i       (cell_motion),
      .has_vectors_o  (has_vectors),
      .vectors_o      (vectors),
      .has_motion_o   (has_motion),
      .motion_o       (motion),
      .is_kept_o      (is_kept),
      .kept_o         (kept),
      .is_edge_o      (is_edge),
      .x_o            (cell_x),
      .y_o            (cell_y),
      .cell_o         (edge_cell)
  );

  hw266_fifo #(
      .Width($bits(vectors_t))
  ) u_vectors (
      .clk_i,
      .rst_ni,
      .in_valid_i (leaves && has_vectors),
      .in_ready_o (vectors_ready),
      .in_i       (vectors),
      .out_valid_o(vectors_valid_o),
      .out_ready_i(vectors_ready_i),
      .out_o      (vectors_o)
  );

  hw266_fifo #(
      .Width($bits(motion_t))
  ) u_motion (
      .clk_i,
      .rst_ni,
      .in_valid_i (leaves && has_motion),
      .in_ready_o (motion_ready),
      .in_i       (motion),
      .out_valid_o(motion_valid_o),
      .out_ready_i(motion_ready_i),
      .out_o      (motion_o)
  );

  hw266_motion_store u_store (
      .clk_i,
      .rst_ni,
      .kept_valid_i(leaves && is_kept),
      .kept_ready_o(kept_ready),
      .kept_i      (kept),
      .refined_valid_i,
      .refined_ready_o,
      .refined_i,
      .stored_valid_o,
      .stored_ready_i,
      .stored_o
  );

`ifndef SYNTHESIS
  hw266_handshake_check #($bits(cmd_t)) u_cmd_check (clk_i, rst_ni, cmd_valid_i, cmd_ready_o, cmd_i);
  hw266_handshake_check #($bits(slice_t)) u_slice_check (clk_i, rst_ni, slice_valid_i, slice_ready_o, slice_i);
  hw266_handshake_check #($bits(reference_t)) u_reference_check (
      clk_i, rst_ni, reference_valid_i, reference_ready_o, reference_i);
  hw266_handshake_check #($bits(mvd_t)) u_mvd_check (clk_i, rst_ni, mvd_valid_i, mvd_ready_o, mvd_i);
  hw266_handshake_check #($bits(collocated_t)) u_collocated_check (
      clk_i, rst_ni, collocated_valid_i, collocated_ready_o, collocated_i);
  hw266_handshake_check #($bits(refined_t)) u_refined_check (
      clk_i, rst_ni, refined_valid_i, refined_ready_o, refined_i);
  hw266_handshake_check #($bits(inter_t)) u_inter_check (clk_i, rst_ni, inter_valid_o, inter_ready_i, inter_o);
  hw266_handshake_check #($bits(vectors_t)) u_vectors_check (
      clk_i, rst_ni, vectors_valid_o, vectors_ready_i, vectors_o);
  hw266_handshake_check #($bits(block_vector_t)) u_block_vector_check (
      clk_i, rst_ni, block_vector_valid_o, block_vector_ready_i, block_vector_o);
  hw266_handshake_check #($bits(motion_t)) u_motion_check (clk_i, rst_ni, motion_valid_o, motion_ready_i, motion_o);
  hw266_handshake_check #($bits(stored_t)) u_stored_check (clk_i, rst_ni, stored_valid_o, stored_ready_i, stored_o);
  hw266_reset_check #($bits(state_e)) u_reset_check (clk_i, rst_ni, state_q);

  // Some versions of Verilator take `disable iff` for a synchronous use of the reset.
  /* verilator lint_off SYNCASYNCNET */
  supported :
  assert property (@(posedge clk_i) disable iff (!rst_ni) slice_valid_i |-> 32'(slice_i.right) <= MaxWidth)
  else $error("the picture is wider than this instance's MaxWidth");
  /* verilator lint_on SYNCASYNCNET */
`endif
endmodule
