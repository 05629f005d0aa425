package dev.sickle.compiler;

/** A reducer or a stream: an object that a handler gives out for its own kernel to capture. */
public interface Attachment {}
