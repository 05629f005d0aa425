package dev.sickle.compiler.library;

/** A block of memory that a kernel names. Only the frontend makes one. */
public interface DeviceMemory {}
