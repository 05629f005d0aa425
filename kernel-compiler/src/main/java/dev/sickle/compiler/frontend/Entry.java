package dev.sickle.compiler.frontend;

/**
 * The static method with which each work-item starts. It has one parameter, the request's root, and
 * no other method of its class has its name.
 */
public record Entry(Class<?> owner, String method) {}
