// The sample RAM of the IBC reference memory, with the rotations between lanes and banks.
// It stores one beat and fetches one beat in every cycle. A stored beat can be fetched 2 cycles later.
module hw266_ibc_samples
  import hw266_ibc_pkg::*;
  import hw266_ibc_ram_pkg::*;
#(
    parameter int unsigned MaxBitDepth = 10,
    parameter int unsigned MaxChromaFormatIdc = 3,
    parameter int unsigned StoredBitDepth = 16
) (
    input logic clk_i,
    input logic rst_ni,

    input logic    store_valid_i,
    input access_t store_i,
    input recon_t  recon_i,

    input  logic    fetch_valid_i,
    output logic    fetch_ready_o,
    input  access_t fetch_i,

    output logic  pred_valid_o,
    input  logic  pred_ready_i,
    output pred_t pred_o
);
  localparam int unsigned ChromaWords = MaxChromaFormatIdc == 0 ? 0 : LumaWords >> (3 - MaxChromaFormatIdc);
  localparam int unsigned BankWords = LumaWords + 2 * ChromaWords;

  localparam bit Reduces = StoredBitDepth < MaxBitDepth;
  localparam int unsigned RamWidth = Reduces ? StoredBitDepth : MaxBitDepth;

  typedef logic [$clog2(BankWords)-1:0] addr_t;
  typedef logic [MaxBitDepth-1:0] sample_t;
  typedef logic [RamWidth-1:0] stored_t;

  function automatic logic [3:0] dropped_bits(logic [4:0] bit_depth);
    return Reduces && bit_depth > 5'(RamWidth) ? 4'(bit_depth - 5'(RamWidth)) : '0;
  endfunction

  // Rounds half up, and clips.
  function automatic stored_t reduce(sample_t sample, logic [4:0] bit_depth);
    logic [RamWidth:0] halves;
    halves = (RamWidth + 1)'({sample, 1'b0} >> dropped_bits(bit_depth));
    return halves[RamWidth:1] + stored_t'(halves[0] && halves[RamWidth:1] != '1);
  endfunction

  // A plane begins at a multiple of its size, so no adder is needed.
  function automatic addr_t address(logic [1:0] c_idx, offset_t offset);
    case (c_idx)
      2'd0: return addr_t'(offset);
      2'd1: return addr_t'(offset) | addr_t'(LumaWords);
      default: return addr_t'(offset) | addr_t'(LumaWords + ChromaWords);
    endcase
  endfunction

  logic write_q, fetched_valid_q, fetched_ready;
  access_t fetched_q;
  stored_t [Banks-1:0] bank_data;

  assign fetch_ready_o = !fetched_valid_q || fetched_ready;

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      write_q <= 1'b0;
      fetched_valid_q <= 1'b0;
    end else begin
      write_q <= store_valid_i;
      if (fetch_ready_o) fetched_valid_q <= fetch_valid_i;
    end
  end

  always_ff @(posedge clk_i) begin
    if (fetch_ready_o) fetched_q <= fetch_i;
  end

  for (genvar bank = 0; bank < Banks; bank++) begin : gen_bank
    bank_t store_lane;
    addr_t write_addr_q, read_addr;
    stored_t write_data_q;

    assign store_lane = bank_t'(bank) - store_i.first_bank;
    assign read_addr  = address(fetch_i.c_idx, fetch_i.offset[bank]);

    always_ff @(posedge clk_i) begin
      write_addr_q <= address(store_i.c_idx, store_i.offset[bank]);
      write_data_q <= reduce(sample_t'(recon_i.samples[store_lane]), store_i.bit_depth);
    end

    hw266_ram #(
        .Width(RamWidth),
        .Depth(BankWords)
    ) u_ram (
        .clk_i,
        .write_i     (write_q),
        .write_addr_i(write_addr_q),
        .write_data_i(write_data_q),
        .read_i      (fetch_valid_i && fetch_ready_o && !fetch_i.illegal),
        .read_addr_i (read_addr),
        .read_data_o (bank_data[bank])
    );
  end

  sample_t mid_grey, loaded;
  pred_t   pred;

  always_comb begin
    mid_grey = sample_t'(1) << (fetched_q.bit_depth - 5'd1);
    pred = '0;
    pred.illegal = fetched_q.illegal;
    pred.last = fetched_q.last;
    for (int lane = 0; lane < Banks; lane++) begin
      loaded = sample_t'(bank_data[bank_t'(fetched_q.first_bank+bank_t'(lane))]) << dropped_bits(fetched_q.bit_depth);
      pred.samples[lane][MaxBitDepth-1:0] = fetched_q.illegal ? mid_grey : loaded;
    end
  end

  hw266_fifo #(
      .Width($bits(pred_t))
  ) u_pred (
      .clk_i,
      .rst_ni,
      .in_valid_i (fetched_valid_q),
      .in_ready_o (fetched_ready),
      .in_i       (pred),
      .out_valid_o(pred_valid_o),
      .out_ready_i(pred_ready_i),
      .out_o      (pred_o)
  );

  logic unused_fields;
  assign unused_fields = ^{store_i.last, store_i.illegal, fetched_q.c_idx, fetched_q.offset};

`ifndef SYNTHESIS
  // A simulator without unknown values can miss these resets at the ports.
  /* verilator lint_off SYNCASYNCNET */
  starts_idle :
  assert property (@(posedge clk_i) $rose(rst_ni) |-> write_q == '0)
  else $error("the RAM is written after reset");
  /* verilator lint_on SYNCASYNCNET */
`endif
endmodule
