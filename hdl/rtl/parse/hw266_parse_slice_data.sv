// slice_data(): the CTUs of each tile, and the substreams. Damage ends the slice once its CTU is whole, so that the
// later blocks get only whole units with legal values.
module hw266_parse_slice_data
  import hw266_cabac_pkg::OpFinish;
  import hw266_cabac_pkg::OpInitialise;
  import hw266_cabac_pkg::OpStart;
  import hw266_cabac_pkg::OpStore;
  import hw266_cabac_pkg::OpSynchronise;
  import hw266_cabac_pkg::OpTerminate;
  import hw266_parse_core_pkg::*;
  import hw266_parse_pkg::*;
(
    input logic clk_i,
    input logic rst_ni,

    input  logic   slice_valid_i,
    output logic   slice_ready_o,
    input  slice_t slice_i,
    output slice_t slice_o,

    input  logic       chroma_qp_valid_i,
    output logic       chroma_qp_ready_o,
    output logic [6:0] chroma_qp_index_o,

    input  logic  tile_valid_i,
    output logic  tile_ready_o,
    input  tile_t tile_i,

    output ask_t    ask_o,
    input  answer_t answer_i,
    input  fault_e  fault_i,

    output logic begins_substream_o,
    output logic begins_row_o,

    output logic        steps_predictor_o,
    input  logic        predictor_ready_i,
    output palette_op_e predictor_op_o,

    // A slice gives a beat to `motion`. A CTU gives one too, and those of `ctu` and `recon`.
    input  logic        may_begin_i,
    output logic        motion_valid_o,
    output motion_cmd_t motion_o,
    output logic        begins_ctu_o,
    output ctu_t        ctu_o,
    output place_t      place_o,

    // Of sao(), the ALF syntax and the coding tree, the first lowest.
    output logic [2:0] runs_o,
    input  logic [2:0] done_i,

    input  logic has_neighbours_i,
    output logic ends_ctu_o,
    input  logic has_written_i,
    input  logic has_given_all_i,

    output logic    status_valid_o,
    input  logic    status_ready_i,
    output status_t status_o
);
  typedef enum int {
    TakeSlice,
    BeginSlice,
    TakeChromaQpTables,
    TakeTile,
    StartSubstream,
    SetContexts,
    SetPalettePredictor,
    BeginCtu,
    Sao,
    Alf,
    CodingTree,
    EndCtu,
    StoreContexts,
    StorePalettePredictor,
    EndOfSubstreamOneBit,
    NextCtu,
    Finish,
    GiveStatus,
    Steps
  } step_e;

  logic [Steps-1:0] present;
  tile_t tile_q;
  fault_e fault_q;
  logic [10:0] x_q, y_q;
  logic is_abandoned_q, begins_row, is_first_row, ends_row, ends_tile, begins_substream, ends, is_last, has_stored_q;
  int next, step, target;

  assign begins_row = x_q == tile_q.first_x;
  assign is_first_row = y_q == tile_q.first_y;
  assign ends_row = x_q == tile_q.last_x;
  assign ends_tile = ends_row && y_q == tile_q.last_y;
  assign begins_substream = begins_row && (is_first_row || slice_o.wavefronts);
  assign is_last = tile_q.last && (ends_tile || fault_q != FaultNone);

  always_comb begin
    present = '1;
    present[TakeChromaQpTables] = slice_o.chroma_format_idc != 2'd0;
    present[StartSubstream] = begins_substream;
    present[SetContexts] = begins_substream;
    present[SetPalettePredictor] = begins_substream && slice_o.palette;
    present[StoreContexts] = begins_row && slice_o.wavefronts;
    present[StorePalettePredictor] = begins_row && slice_o.wavefronts && slice_o.palette;
    present[EndOfSubstreamOneBit] = ends_tile || (ends_row && slice_o.wavefronts);
    if (is_abandoned_q) present[EndOfSubstreamOneBit:StartSubstream] = '0;
    case (step)
      TakeSlice: ends = slice_valid_i;
      BeginSlice, BeginCtu: ends = may_begin_i;
      TakeChromaQpTables: ends = chroma_qp_valid_i && chroma_qp_index_o == 7'd63 + 7'(qp_bd_offset(slice_o.bit_depth));
      TakeTile: ends = tile_valid_i;
      SetPalettePredictor, StorePalettePredictor: ends = predictor_ready_i;
      Sao, Alf, CodingTree: ends = done_i != '0;
      EndCtu: ends = has_stored_q && has_neighbours_i && has_written_i;
      NextCtu: ends = 1'b1;
      GiveStatus: ends = has_given_all_i && status_ready_i;
      default: ends = answer_i.done;
    endcase
    if (step == GiveStatus) target = TakeSlice;
    else target = is_last ? Finish : ends_tile || fault_q != FaultNone ? TakeTile : StartSubstream;
  end

  logic unused_done;

  hw266_parse_steps #(
      .Steps(Steps)
  ) u_steps (
      .clk_i,
      .rst_ni,
      .runs_i   (1'b1),
      .present_i(present),
      .next_o   (next),
      .step_o   (step),
      .ends_i   (ends),
      .jumps_i  (step inside {NextCtu, GiveStatus}),
      .target_i (target),
      .done_o   (unused_done)
  );

  always_comb begin
    case (next)
      StartSubstream: ask_o = control(OpStart);
      SetContexts: ask_o = control(is_first_row ? OpInitialise : OpSynchronise);
      StoreContexts: ask_o = control(OpStore);
      EndOfSubstreamOneBit: begin
        ask_o = control(OpTerminate);
        if (!ends_tile) ask_o.element = ElementEndOfSubsetOneBit;
        else if (!tile_q.last) ask_o.element = ElementEndOfTileOneBit;
      end
      Finish: ask_o = control(OpFinish);
      default: ask_o = '0;
    endcase
  end

  always_ff @(posedge clk_i) begin
    has_stored_q <= step == EndCtu && (has_stored_q || ends_ctu_o);
    if (fault_q == FaultNone) fault_q <= fault_i;
    case (step)
      TakeSlice: {slice_o, chroma_qp_index_o, is_abandoned_q, fault_q} <= {slice_i, 8'd0, FaultNone};
      TakeChromaQpTables: chroma_qp_index_o <= chroma_qp_index_o + 7'(chroma_qp_valid_i);
      TakeTile: begin
        tile_q <= tile_i;
        if (!is_abandoned_q) {x_q, y_q} <= {tile_i.first_x, tile_i.first_y};
      end
      BeginCtu: if (may_begin_i) slice_o.loads_lmcs <= 1'b0;
      NextCtu: begin
        is_abandoned_q <= fault_q != FaultNone;
        if (fault_q == FaultNone && !ends_tile) {x_q, y_q} <=
            ends_row ? {tile_q.first_x, y_q + 1'b1} : {x_q + 1'b1, y_q};
      end
      default: ;
    endcase
  end

  assign slice_ready_o = step == TakeSlice;
  assign chroma_qp_ready_o = step == TakeChromaQpTables;
  assign tile_ready_o = step == TakeTile;
  assign begins_substream_o = step == SetContexts;
  assign begins_row_o = step == BeginCtu && begins_row;
  assign steps_predictor_o = step inside {SetPalettePredictor, StorePalettePredictor};
  assign predictor_op_o =
      step == StorePalettePredictor ? PaletteOpSave : is_first_row ? PaletteOpReset : PaletteOpRestore;
  assign motion_valid_o = step inside {BeginSlice, BeginCtu} && may_begin_i;
  assign begins_ctu_o = step == BeginCtu && may_begin_i;
  assign runs_o = {step == CodingTree, step == Alf, step == Sao};
  assign ends_ctu_o = step == EndCtu && !has_stored_q;
  assign status_valid_o = step == GiveStatus && has_given_all_i;
  assign status_o = {7'd0, y_q, x_q, fault_q};

  // It has its place a cycle after the address, which is before the CTU begins.
  always_ff @(posedge clk_i) begin
    place_o <= {16'(x_q) << slice_o.ctb_log2_size, 16'(y_q) << slice_o.ctb_log2_size, x_q, !begins_row, !is_first_row};
  end

  assign ctu_o = '{
          reserved: '0,
          loads_lmcs: slice_o.loads_lmcs,
          scales_chroma: slice_o.scales_chroma,
          maps_luma: slice_o.maps_luma,
          vertical_collocated: slice_o.vertical_collocated,
          ibc_enabled: slice_o.ibc,
          above_right_available: !is_first_row && !ends_row && !slice_o.wavefronts,
          above_available: !is_first_row,
          left_available: !begins_row,
          bit_depth: slice_o.bit_depth,
          chroma_format_idc: slice_o.chroma_format_idc,
          ctb_log2_size: slice_o.ctb_log2_size,
          height: slice_o.height,
          width: slice_o.width,
          y: place_o.y,
          x: place_o.x
      };

  always_comb begin
    motion_o = '0;
    if (step == BeginCtu) begin
      {motion_o.op, motion_o.x, motion_o.y} = {MotionOpCtu, ctu_o.x, ctu_o.y};
      {motion_o.left_available, motion_o.above_available} = {ctu_o.left_available, ctu_o.above_available};
      motion_o.above_right_available = ctu_o.above_right_available;
    end
  end

  logic unused_bits;
  assign unused_bits = ^{answer_i, tile_q.reserved};
endmodule
