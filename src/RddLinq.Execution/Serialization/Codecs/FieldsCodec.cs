using System.Runtime.CompilerServices;
using RddLinq.Execution.Serialization.Types;

namespace RddLinq.Execution.Serialization.Codecs;

/// <summary>For a class or a boxed struct. If it is or extends a collection with a recipe, the recipe replaces that class's fields.</summary>
internal sealed class FieldsCodec(Type type, Layout layout) : TypeCodec(type, layout)
{
    // Made on first use, because a type may contain itself.
    private Generated? code;

    public override object Create(RowReader reader) => RuntimeHelpers.GetUninitializedObject(Type);

    public override void WriteBody(RowWriter writer, object value)
    {
        var code = this.code ??= Generate();
        code.Recipe?.Write(writer, value, Layout);
        code.Write(writer, value);
    }

    public override void ReadBody(RowReader reader, object value)
    {
        var code = this.code ??= Generate();
        code.Recipe?.Read(reader, value, Layout);
        code.Read(reader, value);
    }

    private Generated Generate()
    {
        var collection = TypeFacts.Lineage(Type).FirstOrDefault(owner => Layout.RecipeOf(owner) is not null);
        var recipe = collection is null ? null : Layout.RecipeOf(collection);

        // The recipe of an abstract collection covers the framework's hidden subclasses too.
        var fields = Layout.FieldsOf(Type)
            .Where(field => collection is null || (!collection.IsAbstract && field.DeclaringType!.IsSubclassOf(collection))).ToArray();
        return new Generated(
            recipe,
            CodecEmitter.Writing(Layout, typeof(object)).Body<Action<RowWriter, object>>(Type, fields),
            CodecEmitter.Reading(Layout, typeof(object)).Body<Action<RowReader, object>>(Type, fields));
    }

    private sealed record Generated(Recipe? Recipe, Action<RowWriter, object> Write, Action<RowReader, object> Read);
}
