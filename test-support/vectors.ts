/** The hashes that every language must give. */
export const CPU_VECTORS = {
  1: "4f9b876d1c4f5347b18ca44fa8c7976244e7f74699bb45d6f6b299e6f92f6c53",
  1000: "bbcf4de234d79d1ad89d250a07a44ce44c54a005de78b1e274be8cb2ecd33ffd",
  500000: "f2a2c57cfcd933bb9eacabe9525f2a662f664cff0e30580dd4cd8c0f384ffd14",
};
export const SEED_1_HASH = "990e863757045448084e431e5af6166989e2fdbcbca6e2def47979dc730a4c9f";
