package dev.sickle.core.device;

/** Contiguous bytes of a copy or a fill, by their offsets in the source and the destination. */
public record Run(long from, long to, long byteSize) {}
