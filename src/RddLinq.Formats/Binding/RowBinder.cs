using System.Linq.Expressions;
using System.Reflection;
using RddLinq.Execution.Naming;
using RddLinq.Execution.Sources;

namespace RddLinq.Formats.Binding;

/// <summary>Works out a <see cref="RowBinding"/>: a constructor's parameters, and then the members that can be set.</summary>
internal sealed class RowBinder(Type rowType)
{
    private readonly NullabilityInfoContext nullability = new();
    private readonly List<ParameterExpression> parameters = [];
    private readonly List<RowField> fields = [];

    public static RowBinding Bind(Type type)
    {
        var binder = new RowBinder(type);
        var isPositional = RowMembers.IsSingleValue(type) || RowMembers.IsTuple(type);
        var body = RowMembers.IsSingleValue(type) ? binder.AddUnnamed("Value", type) : isPositional ? binder.NewTuple(type) : binder.NewObject(type);
        return binder.fields.Count > 0
            ? new RowBinding(new TableShape(Expression.Lambda(body, binder.parameters)), binder.fields, isPositional)
            : throw Unsupported(type, "it has no constructor parameters, and no public properties or fields that can be set");
    }

    private static NotSupportedException Unsupported(Type type, string reason) =>
        new($"Rows cannot be read as {TypeNames.Of(type)}: {reason}.");

    private static bool CanSet(MemberInfo member) => member is PropertyInfo { SetMethod.IsPublic: true } or FieldInfo { IsInitOnly: false };

    /// <summary>Null for a struct that is filled through its members alone.</summary>
    private static ConstructorInfo? ChooseConstructor(Type type, List<MemberInfo> members)
    {
        var constructors = type.IsAbstract ? [] : type.GetConstructors().OrderByDescending(constructor => constructor.GetParameters().Length).ToList();
        var fitting = constructors.Where(constructor => constructor.GetParameters().All(parameter => MemberFor(parameter, members) is not null)).ToList();
        var parameterless = constructors.Find(constructor => constructor.GetParameters().Length == 0);
        var fillingReadOnly = fitting.Find(constructor => constructor.GetParameters().Any(parameter => !CanSet(MemberFor(parameter, members)!)));
        var chosen = fillingReadOnly ?? parameterless ?? fitting.FirstOrDefault() ?? (constructors.Count == 1 ? constructors[0] : null);
        return chosen is not null || type.IsValueType
            ? chosen
            : throw Unsupported(type, "it needs a public constructor that has no parameters, or whose parameters are named as its properties");
    }

    private static MemberInfo? MemberFor(ParameterInfo parameter, List<MemberInfo> members) =>
        members.Find(member => member.Name == parameter.Name)
        ?? members.Find(member => string.Equals(member.Name, parameter.Name, StringComparison.OrdinalIgnoreCase));

    private static object? DefaultOf(ParameterInfo parameter) =>
        !parameter.HasDefaultValue || parameter.DefaultValue is not { } value ? null
        : Nullable.GetUnderlyingType(parameter.ParameterType) is { IsEnum: true } enumType ? Enum.ToObject(enumType, value)
        : value;

    private NewExpression NewTuple(Type type)
    {
        return Expression.New(type.GetConstructor(type.GenericTypeArguments)!, [.. type.GenericTypeArguments.Select(Item)]);

        Expression Item(Type item, int position) => position == RowMembers.TupleRest ? NewTuple(item) : AddUnnamed($"Item{fields.Count + 1}", item);
    }

    private Expression NewObject(Type type)
    {
        var members = RowMembers.Of(type).ToList();
        var constructor = ChooseConstructor(type, members);
        var parameters = constructor?.GetParameters() ?? [];
        var filled = parameters.Select(parameter => MemberFor(parameter, members)).ToList();
        var arguments = parameters.Zip(filled, AddArgument).ToList();
        var create = constructor is null ? Expression.New(type) : Expression.New(constructor, arguments);
        var assignments = members
            .Where(member => CanSet(member) && !filled.Contains(member) && !ColumnNames.IsIgnored(member))
            .Select(member => Expression.Bind(member, AddMember(member)))
            .ToList();
        return assignments.Count == 0 ? create : Expression.MemberInit(create, assignments);
    }

    private Expression AddArgument(ParameterInfo parameter, MemberInfo? member)
    {
        if (member is not null && ColumnNames.IsIgnored(member))
        {
            return DefaultOf(parameter) is { } value ? Expression.Constant(value, parameter.ParameterType) : Expression.Default(parameter.ParameterType);
        }

        var name = member?.Name ?? parameter.Name!;
        var column = member is null ? ColumnNames.Renamed(parameter) ?? name : RowMembers.ColumnOf(rowType, member);
        return Add(name, column, nullability.Create(parameter), parameter.HasDefaultValue, DefaultOf(parameter));
    }

    private ParameterExpression AddMember(MemberInfo member)
    {
        var nullability = member is PropertyInfo property ? this.nullability.Create(property) : this.nullability.Create((FieldInfo)member);
        return Add(member.Name, RowMembers.ColumnOf(rowType, member), nullability, hasDefault: false, defaultValue: null);
    }

    private ParameterExpression Add(string name, string column, NullabilityInfo nullability, bool hasDefault, object? defaultValue) =>
        Add(name, new RowField(
            column,
            nullability.Type,
            AllowsNull: nullability.WriteState != NullabilityState.NotNull,
            IsOptional: hasDefault || nullability.WriteState == NullabilityState.Nullable,
            defaultValue));

    private ParameterExpression AddUnnamed(string name, Type type) =>
        Add(name, new RowField(name, type, AllowsNull: !type.IsValueType || Nullable.GetUnderlyingType(type) is not null, IsOptional: false, Default: null));

    private ParameterExpression Add(string name, RowField field)
    {
        fields.Add(field);
        parameters.Add(Expression.Parameter(field.Type, name));
        return parameters[^1];
    }
}
