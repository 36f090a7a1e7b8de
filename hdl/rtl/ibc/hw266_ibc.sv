// The reference memory of intra block copy: 128x128 luma samples and their chroma, shaped as one CTU row.
//
// Commands come in decoding order. A write takes its block from `recon`, and a read gives its block on `pred`, each
// at 4 samples a cycle and at any alignment. A read whose vector is illegal gives mid-grey with `illegal` set.
// A write runs beside the reads before it, so a coding unit can be written back while it is still being predicted.
//
//   cmd -> availability -+-> write scan -> sample RAM <- recon
//                        +-> read scan  -> sample RAM -> pred
//
// No output depends combinationally on an input.
module hw266_ibc
  import hw266_ibc_pkg::*;
  import hw266_ibc_ram_pkg::*;
#(
    parameter int unsigned MaxBitDepth = 10,        // 8 to 16: the widest sample
    parameter int unsigned MaxChromaFormatIdc = 3,  // 0 to 3: the largest chroma planes that the RAM holds
    // With other values than these, the memory is not that of H.266.
    parameter int unsigned StoredBitDepth = 16,     // 4 to 16: the most bits that the RAM keeps of a sample
    parameter int unsigned Invalidation = InvalidateHalfAhead
) (
    input logic clk_i,
    input logic rst_ni,

    input  logic cmd_valid_i,
    output logic cmd_ready_o,
    input  cmd_t cmd_i,

    input  logic   recon_valid_i,
    output logic   recon_ready_o,
    input  recon_t recon_i,

    output logic  pred_valid_o,
    input  logic  pred_ready_i,
    output pred_t pred_o
);
  if (MaxBitDepth < 8 || MaxBitDepth > 16 || MaxChromaFormatIdc > 3) begin : gen_bad_parameter
    $error("MaxBitDepth must be 8 to 16, and MaxChromaFormatIdc 0 to 3");
  end

  if (StoredBitDepth < 4 || StoredBitDepth > 16 || Invalidation > InvalidateNothing) begin : gen_bad_variant
    $error("StoredBitDepth must be 4 to 16, and Invalidation 0 to 2");
  end

  logic queued_valid, queued_ready;
  cmd_t queued;

  hw266_fifo #(
      .Width($bits(cmd_t))
  ) u_cmd (
      .clk_i,
      .rst_ni,
      .in_valid_i (cmd_valid_i),
      .in_ready_o (cmd_ready_o),
      .in_i       (cmd_i),
      .out_valid_o(queued_valid),
      .out_ready_i(queued_ready),
      .out_o      (queued)
  );

  logic checked_valid, checked_ready, illegal;
  cmd_t checked;

  hw266_ibc_availability #(
      .Invalidation(Invalidation)
  ) u_availability (
      .clk_i,
      .rst_ni,
      .cmd_valid_i    (queued_valid),
      .cmd_ready_o    (queued_ready),
      .cmd_i          (queued),
      .checked_valid_o(checked_valid),
      .checked_ready_i(checked_ready),
      .checked_o      (checked),
      .illegal_o      (illegal)
  );

  // The command's samples in the physical memory: the block itself for a write, its reference for a read.
  logic sub_x, sub_y;
  block_t block;

  always_comb begin
    sub_x = checked.c_idx != 2'd0 && checked.chroma_format_idc != 2'd3;
    sub_y = checked.c_idx != 2'd0 && checked.chroma_format_idc == 2'd1;
    block.c_idx = checked.c_idx;
    block.log2_plane_width = 4'd14 - 4'(checked.ctb_log2_size) - 4'(sub_x);
    block.x = checked.x[8:0] + (sub_x ? checked.bv_x[9:1] : checked.bv_x[8:0]);
    block.y = checked.y[6:0] + (sub_y ? checked.bv_y[7:1] : checked.bv_y[6:0]);
    block.y &= ~(7'h7f << checked.ctb_log2_size) >> sub_y;
    block.log2_width = checked.log2_width;
    block.log2_height = checked.log2_height;
    block.illegal = illegal;
    block.bit_depth = checked.bit_depth;
  end

  // A read waits for the writes before it. A write needs no such wait: it lands on samples that an invalidation or
  // a reset gave up, and those commands wait for the reads before them. Without invalidation, it does wait.
  logic write_ready, writes_idle, read_ready, reads_idle, may_write;
  assign may_write = Invalidation != InvalidateNothing || reads_idle;

  always_comb begin
    case (checked.op)
      OpWrite: checked_ready = write_ready && may_write;
      OpRead:  checked_ready = read_ready && writes_idle;
      default: checked_ready = reads_idle;
    endcase
  end

  logic fetch_valid, fetch_ready;
  access_t store, fetch;

  hw266_ibc_scan u_write_scan (
      .clk_i,
      .rst_ni,
      .block_valid_i (checked_valid && checked.op == OpWrite && may_write),
      .block_ready_o (write_ready),
      .block_i       (block),
      .access_valid_o(recon_ready_o),
      .access_ready_i(recon_valid_i),
      .access_o      (store),
      .idle_o        (writes_idle)
  );

  hw266_ibc_scan u_read_scan (
      .clk_i,
      .rst_ni,
      .block_valid_i (checked_valid && checked.op == OpRead && writes_idle),
      .block_ready_o (read_ready),
      .block_i       (block),
      .access_valid_o(fetch_valid),
      .access_ready_i(fetch_ready),
      .access_o      (fetch),
      .idle_o        (reads_idle)
  );

  hw266_ibc_samples #(
      .MaxBitDepth(MaxBitDepth),
      .MaxChromaFormatIdc(MaxChromaFormatIdc),
      .StoredBitDepth(StoredBitDepth)
  ) u_samples (
      .clk_i,
      .rst_ni,
      .store_valid_i(recon_valid_i && recon_ready_o),
      .store_i      (store),
      .recon_i,
      .fetch_valid_i(fetch_valid),
      .fetch_ready_o(fetch_ready),
      .fetch_i      (fetch),
      .pred_valid_o,
      .pred_ready_i,
      .pred_o
  );

  // Addresses wrap, so the upper bits of positions and vectors do not matter.
  logic unused_bits;
  assign unused_bits = ^{checked.x[15:9], checked.y[15:7], checked.bv_x[15:10], checked.bv_y[15:8], checked.reserved};

`ifndef SYNTHESIS
  hw266_ibc_checks #(
      .MaxBitDepth(MaxBitDepth),
      .MaxChromaFormatIdc(MaxChromaFormatIdc)
  ) u_checks (
      .cmd_ready_i  (cmd_ready_o),
      .recon_ready_i(recon_ready_o),
      .pred_valid_i (pred_valid_o),
      .pred_i       (pred_o),
      .*
  );
`endif
endmodule
