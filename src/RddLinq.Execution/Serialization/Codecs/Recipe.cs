using System.Reflection;
using System.Reflection.Emit;
using System.Runtime.CompilerServices;
using RddLinq.Execution.Naming;
using RddLinq.Execution.Serialization.Types;

namespace RddLinq.Execution.Serialization.Codecs;

/// <summary>Writes a collection as its comparer and entries, and builds it anew from them.</summary>
internal abstract class Recipe
{
    private static readonly ConditionalWeakTable<Type, Action<object, object>> Movers = [];

    public abstract void Write(RowWriter writer, object collection, Layout layout);

    /// <summary>Fills <paramref name="shell"/>, an object whose constructor has not run.</summary>
    public abstract void Read(RowReader reader, object shell, Layout layout);

    /// <summary>Calls the factory, if any, that <paramref name="factories"/> names for the type, with the type's own type arguments.</summary>
    public static Recipe? From(Type owner, IReadOnlyDictionary<Type, string> factories, Type type)
    {
        if (!factories.TryGetValue(TypeFacts.DefinitionOf(type), out var name))
        {
            return null;
        }

        var factory = owner.GetMethod(name, BindingFlags.Static | BindingFlags.NonPublic)!;
        return (Recipe)(type.IsGenericType ? factory.MakeGenericMethod(type.GenericTypeArguments) : factory).Invoke(null, null)!;
    }

    protected static (object? Comparer, T[] Keys) ReadComparerAndKeys<T>(RowReader reader, Layout layout)
    {
        var comparer = reader.ReadObject(layout.CodecOf(typeof(object)));
        var slot = layout.SlotOf<T>();
        var keys = new T[reader.ReadLength(slot.LeastBytes)];
        slot.ReadRun(reader, keys);
        return (comparer, keys);
    }

    /// <summary>Gives the shell, which others may already refer to, the fields of the collection that was built.</summary>
    protected static void Move(Type type, object built, object shell)
    {
        if (!type.IsInstanceOfType(built) || !type.IsInstanceOfType(shell))
        {
            throw new NotSupportedException($"A {TypeNames.Of(shell.GetType())} takes another form in this process, and cannot be restored.");
        }

        Movers.GetValue(type, GenerateMover)(built, shell);
    }

    private static Action<object, object> GenerateMover(Type type)
    {
        var method = new MemberEmitter("MoveFields", typeof(void), typeof(object), typeof(object));
        foreach (var field in TypeFacts.Fields(type))
        {
            method.LoadValue();
            method.LoadVisitor();
            method.IL.Emit(OpCodes.Ldfld, field);
            method.IL.Emit(OpCodes.Stfld, field);
        }

        return method.Finish<Action<object, object>>();
    }
}

/// <param name="split">Gives the comparer, the keys or elements, and a value for each key if there are values.</param>
/// <param name="build">The reverse.</param>
internal sealed class Recipe<TCollection, TKey, TValue>(
    Func<TCollection, (object? Comparer, TKey[] Keys, TValue[] Values)> split,
    Func<object?, TKey[], TValue[], TCollection> build) : Recipe
    where TCollection : class
{
    private static bool HasValues => typeof(TValue) != typeof(NoValue);

    public override void Write(RowWriter writer, object collection, Layout layout)
    {
        var (comparer, keys, values) = split((TCollection)collection);
        writer.WriteObject(comparer, layout.CodecOf(typeof(object)));
        writer.WriteCount(keys.Length);
        WriteRun(keys);
        if (HasValues)
        {
            WriteRun(values);
        }

        void WriteRun<T>(T[] items)
        {
            var slot = layout.SlotOf<T>();
            writer.Check(slot, collection);
            slot.WriteRun(writer, items);
        }
    }

    public override void Read(RowReader reader, object shell, Layout layout)
    {
        var unfinished = reader.UnfinishedCount;
        var (comparer, keys) = ReadComparerAndKeys<TKey>(reader, layout);

        // A key cannot be hashed or compared while any of it is missing.
        var keysAreWhole = reader.UnfinishedCount == unfinished;
        var values = HasValues ? new TValue[keys.Length] : [];
        if (HasValues)
        {
            layout.SlotOf<TValue>().ReadRun(reader, values);
        }

        if (keysAreWhole)
        {
            Fill();
        }
        else
        {
            reader.AtEndOfRow(Fill);
        }

        void Fill() => Move(typeof(TCollection).IsAbstract ? shell.GetType() : typeof(TCollection), build(comparer, keys, values), shell);
    }
}

/// <summary>The value type of a collection that has only elements.</summary>
internal enum NoValue
{
}
