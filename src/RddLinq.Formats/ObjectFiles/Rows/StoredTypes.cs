using System.Buffers;
using System.Collections.Concurrent;
using System.Net;
using System.Numerics;
using System.Reflection;
using System.Runtime.Loader;
using RddLinq.Execution.Naming;
using RddLinq.Execution.Serialization;
using RddLinq.Execution.Serialization.Types;

namespace RddLinq.Formats.ObjectFiles.Rows;

/// <summary>
/// Names the runtime types that differ from the declared ones, and decides which of them a reader accepts. A file names no
/// assemblies, so it can load none.
/// </summary>
/// <param name="roots">The requested row type, and the types that the user allows besides.</param>
internal sealed class StoredTypes(IEnumerable<Type> roots)
{
    private const int MaxNesting = 32;

    // These would make GetType parse a name, and load the assemblies of its type arguments.
    private static readonly SearchValues<char> NameSyntax = SearchValues.Create("[],*&\\");

    // Naming them loads the framework's assemblies that a file may need.
    private static readonly Type[] FrameworkTypes =
        [.. PortableRecipes.Types, typeof(IGrouping<,>), typeof(BigInteger), typeof(ConcurrentDictionary<,>), typeof(IPAddress)];

    private static readonly Assembly[] FrameworkAssemblies = [.. FrameworkTypes.Select(type => type.Assembly).Distinct()];

    private readonly Type[] reached = [.. roots.SelectMany(TypeFacts.Reachable).Where(type => !type.IsArray).Select(TypeFacts.DefinitionOf).Distinct()];
    private readonly ConcurrentDictionary<string, Type> found = [];

    private enum Form : byte
    {
        Named,
        Anonymous,
        Array,
    }

    private IEnumerable<Assembly> HomeAssemblies => reached.Where(PortableLayout.IsUserType).Select(type => type.Assembly).Distinct();

    public static void Write(RowWriter writer, Type type)
    {
        if (type.IsArray)
        {
            writer.WriteRaw(Form.Array);
            writer.WriteCount(type.IsSZArray ? 0 : type.GetArrayRank());
            Write(writer, type.GetElementType()!);
            return;
        }

        // The compiler numbers anonymous types afresh in each build, so they go by their members.
        var isAnonymous = GeneratedNames.IsAnonymous(type);
        writer.WriteRaw(isAnonymous ? Form.Anonymous : Form.Named);
        writer.WriteString(isAnonymous ? MemberNames(type) : TypeFacts.DefinitionOf(type).FullName);
        foreach (var argument in type.GenericTypeArguments)
        {
            Write(writer, argument);
        }
    }

    public Type Read(RowReader reader, int nesting = 0)
    {
        if (nesting > MaxNesting)
        {
            throw RowReader.Corrupt("a type nests too deeply");
        }

        var form = reader.ReadRaw<Form>();
        if (form == Form.Array)
        {
            var rank = reader.ReadCount();
            var element = Read(reader, nesting + 1);
            return rank == 0 ? element.MakeArrayType() : element.MakeArrayType(rank);
        }

        var name = reader.ReadString() ?? throw RowReader.Corrupt("a type has no name");
        var definition = form switch
        {
            Form.Named => found.GetOrAdd(name, FindNamed),
            Form.Anonymous => found.GetOrAdd($"{{ {name} }}", _ => FindAnonymous(name)),
            _ => throw RowReader.Corrupt("a type has an unknown form"),
        };
        return definition.IsGenericTypeDefinition
            ? definition.MakeGenericType([.. definition.GetGenericArguments().Select(_ => Read(reader, nesting + 1))])
            : definition;
    }

    private static string MemberNames(Type anonymous) => string.Join(", ", TypeFacts.Fields(anonymous).Select(TypeFacts.NameOf));

    private static InvalidDataException NotAllowed(string name) =>
        new($"The rows hold a {name}, which is unknown or which the requested type does not allow. " +
            $"If you expect it, list it in {nameof(ObjectFileOptions)}.{nameof(ObjectFileOptions.KnownTypes)}.");

    private Type FindNamed(string name)
    {
        if (name.Length == 0 || name.AsSpan().ContainsAny(NameSyntax))
        {
            throw RowReader.Corrupt("a type's name is malformed");
        }

        var loaded = HomeAssemblies.Select(AssemblyLoadContext.GetLoadContext)
            .Append(AssemblyLoadContext.Default).Distinct().SelectMany(context => context?.Assemblies ?? []);
        return Array.Find(reached, type => type.FullName == name)
            ?? FrameworkAssemblies.Concat(HomeAssemblies).Concat(loaded).Select(assembly => assembly.GetType(name))
                .FirstOrDefault(type => type is not null && IsAllowed(type))
            ?? throw NotAllowed(name);
    }

    private Type FindAnonymous(string members) =>
        reached.Concat(HomeAssemblies.SelectMany(assembly => assembly.GetTypes()))
            .FirstOrDefault(type => GeneratedNames.IsAnonymous(type) && MemberNames(type) == members)
        ?? throw NotAllowed($"{{ {members} }}");

    // The layout creates only those of the framework's types that it knows, and the reader checks each object against its place.
    private bool IsAllowed(Type type) =>
        TypeFacts.IsFramework(type)
        || HomeAssemblies.Contains(type.Assembly)
        || reached.Any(parent => PortableLayout.IsUserType(parent) && TypeFacts.Is(type, parent));
}
