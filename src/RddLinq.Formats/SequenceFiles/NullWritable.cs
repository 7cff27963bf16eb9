namespace RddLinq;

/// <summary>The key or value of a SequenceFile that has none: Hadoop's NullWritable.</summary>
public readonly record struct NullWritable;
