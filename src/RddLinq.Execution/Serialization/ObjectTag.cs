namespace RddLinq.Execution.Serialization;

/// <summary>The byte that starts every reference other than a declared string. Object files store these numbers.</summary>
internal enum ObjectTag : byte
{
    Null = 0,

    /// <summary>A new object of the declared type.</summary>
    Declared = 1,

    /// <summary>A type, then a new object of that type.</summary>
    Typed = 2,

    /// <summary>The number of an object met earlier in the row.</summary>
    Repeated = 3,

    /// <summary>Whatever the policy writes.</summary>
    Claimed = 4,

    /// <summary>A type, then the field name of one of its <see cref="Codecs.TypeCodec.Singletons"/>.</summary>
    Singleton = 5,
}
