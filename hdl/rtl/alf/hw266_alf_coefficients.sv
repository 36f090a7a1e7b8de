// The filters of 8 APSs and the fixed ones. It gives the taps of a cell `LookupStages` cycles after its class.
module hw266_alf_coefficients
  import hw266_alf_core_pkg::*;
  import hw266_alf_pkg::*;
  import hw266_alf_tables_pkg::*;
(
    input logic clk_i,
    input logic rst_ni,

    // Only while no cell is in the filter.
    input logic store_i,
    input aps_t aps_i,

    input logic       valid_i,
    input alf_t       selection_i,
    input logic [1:0] c_idx_i,
    input logic [4:0] class_i,
    input logic [1:0] transposition_i,

    output logic        valid_o,
    output taps_t       taps_o,   // all 0 where the filter is off
    output cross_taps_t cross_o
);
  localparam int unsigned Classes = 25, Alternatives = 8, ApsIds = 8;
  // The luma tap in the place of each chroma tap.
  localparam int ChromaTap[6] = '{2, 5, 6, 7, 10, 11};

  // The alternatives of chroma follow the classes of luma.
  function automatic logic [8:0] address(logic is_chroma, logic [4:0] index, logic [2:0] aps_id);
    return {6'(index) + (is_chroma ? 6'(Classes) : 6'd0), aps_id};
  endfunction

  function automatic cross_weight_t coded(logic [7:0] coefficient);
    coded = '{is_negative: coefficient[7], mapped_abs: '0};
    // A power of two and its negative have the same lowest bit.
    for (int position = 6; position >= 0; position--) if (coefficient[position]) coded.mapped_abs = 3'(position + 1);
  endfunction

  taps_t to_store, signalled;
  cross_weight_t [6:0] cross_to_store;
  cross_taps_t cross_signalled;

  always_comb begin
    to_store = '{clip_idx: aps_i.clip_idx, coefficients: aps_i.coefficients};
    if (aps_i.kind == KindChroma) begin
      to_store = '0;
      for (int tap = 0; tap < 6; tap++) begin
        to_store.coefficients[ChromaTap[tap]] = aps_i.coefficients[tap];
        to_store.clip_idx[ChromaTap[tap]] = aps_i.clip_idx[tap];
      end
    end
    for (int tap = 0; tap < 7; tap++) cross_to_store[tap] = coded(aps_i.coefficients[tap]);
  end

  logic [LookupStages:1] valid_q;
  logic is_chroma, is_cr;
  luma_e source_q[1:2];
  logic [1:0] transposition_q[1:2], corrects_q[1:2];
  logic [1:0][4:0] cross_address_q;
  logic [8:0] address_q;
  logic [5:0] fixed_index_q;
  logic [11:0][7:0] fixed_q;
  logic [24:0][7:0] fixed_set;

  assign fixed_set = fixed_filters_of(selection_i.fixed_set);
  assign is_chroma = c_idx_i != 2'd0;
  assign is_cr = c_idx_i[1];

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) valid_q <= '0;
    else valid_q <= {valid_q[LookupStages-1:1], valid_i};
  end

  always_ff @(posedge clk_i) begin
    if (valid_i) begin
      source_q[1] <= !is_chroma ? selection_i.luma : selection_i.chroma[is_cr] ? LumaSignalled : LumaOff;
      transposition_q[1] <= is_chroma ? '0 : transposition_i;
      address_q <= is_chroma ? address(1'b1, 5'(selection_i.alternative[is_cr]), selection_i.chroma_aps_id) :
          address(1'b0, class_i, selection_i.luma_aps_id);
      fixed_index_q <= 6'(fixed_set[class_i]);
      for (int plane = 0; plane < 2; plane++) begin
        corrects_q[1][plane] <= selection_i.cc_idc[plane] != '0;
        cross_address_q[plane] <= {2'(selection_i.cc_idc[plane] - 1'b1), selection_i.cc_aps_id[plane]};
      end
    end
    if (valid_q[1]) begin
      {source_q[2], transposition_q[2], corrects_q[2]} <= {source_q[1], transposition_q[1], corrects_q[1]};
      fixed_q <= fixed_filter(fixed_index_q);
    end
  end

  hw266_ram #(
      .Width($bits(taps_t)),
      .Depth((Classes + Alternatives) * ApsIds)
  ) u_filters (
      .clk_i,
      .write_i     (store_i && aps_i.kind inside {KindLuma, KindChroma}),
      .write_addr_i(address(aps_i.kind == KindChroma, aps_i.index, aps_i.aps_id)),
      .write_data_i(to_store),
      .read_i      (valid_q[1]),
      .read_addr_i (address_q),
      .read_data_o (signalled)
  );

  for (genvar plane = 0; plane < 2; plane++) begin : gen_cross
    hw266_ram #(
        .Width($bits(cross_to_store)),
        .Depth(4 * ApsIds)
    ) u_filters (
        .clk_i,
        .write_i     (store_i && aps_i.kind == (plane == 0 ? KindCrossCb : KindCrossCr)),
        .write_addr_i({aps_i.index[1:0], aps_i.aps_id}),
        .write_data_i(cross_to_store),
        .read_i      (valid_q[1]),
        .read_addr_i (cross_address_q[plane]),
        .read_data_o (cross_signalled[plane])
    );

    assign cross_o[plane] = corrects_q[2][plane] ? cross_signalled[plane] : '0;
  end

  taps_t chosen;

  always_comb begin
    chosen = source_q[2] == LumaSignalled ? signalled : source_q[2] == LumaFixed ? $bits(taps_t)'(fixed_q) : '0;
    taps_o = chosen;
    for (int transposition = 0; transposition < 4; transposition++) begin
      if (transposition_q[2] == 2'(transposition)) begin
        for (int tap = 0; tap < 12; tap++) begin
          taps_o.coefficients[tap] = chosen.coefficients[TransposedTap[12*transposition+tap]];
          taps_o.clip_idx[tap] = chosen.clip_idx[TransposedTap[12*transposition+tap]];
        end
      end
    end
  end

  assign valid_o = valid_q[LookupStages];

  logic unused_bits;
  assign unused_bits = ^aps_i.reserved;
endmodule
