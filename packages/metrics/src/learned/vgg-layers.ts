/** The last layer of each of VGG16's blocks, and its number of channels. */
export const VGG_LAYERS = { relu1_2: 64, relu2_2: 128, relu3_3: 256, relu4_3: 512, relu5_3: 512 };
