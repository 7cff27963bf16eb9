using System.Runtime.CompilerServices;
using RddLinq.Execution.Serialization.Types;

namespace RddLinq.Execution.Serialization;

/// <summary>The types whose instances stay in memory when rows spill, because a copy would save nothing or would not be equal.</summary>
internal sealed class KeptTypes
{
    private static readonly ConditionalWeakTable<Type, Rule[]> OwnedRulesByType = [];
    private static readonly ConditionalWeakTable<Type, Rule[]> IdentityRulesByType = [];

    private readonly Rule[] rules;
    private readonly TypeFlags answers;

    private KeptTypes(Rule[] rules)
    {
        this.rules = rules;
        answers = new TypeFlags(Keeps);
    }

    public static KeptTypes None { get; } = new([]);

    /// <summary>The types that the query compares without a comparer. A worker makes its own rules from them.</summary>
    public Type[] KeyTypes { get; private init; } = [];

    /// <param name="ownedByUser">Row types of the user's own collections, which hold the instances alive anyway.</param>
    /// <param name="comparedByIdentity">Types whose equality the query depends on, such as keys.</param>
    /// <param name="keyTypes">Those of them for which no comparer stands in; by default, all.</param>
    /// <param name="streamedByUser">Row types of the user's lazy sequences, whose instances nothing is known to hold. Those with an identity stay.</param>
    /// <param name="captured">Types of the variables that lambdas capture. Of what they hold, that with an identity stays.</param>
    public static KeptTypes Of(
        IEnumerable<Type> ownedByUser, IEnumerable<Type> comparedByIdentity, IEnumerable<Type>? keyTypes = null,
        IEnumerable<Type>? streamedByUser = null, IEnumerable<Type>? captured = null)
    {
        Rule[] rules =
        [
            .. ownedByUser.SelectMany(type => OwnedRulesByType.GetValue(type, OwnedRules)),
            .. (streamedByUser ?? []).SelectMany(type => ReachedRules(type, arrays: false)),
            .. (captured ?? []).SelectMany(type => RulesFor(TypeFacts.HeldByCapture(type), arrays: false)),
            .. comparedByIdentity.SelectMany(type => IdentityRulesByType.GetValue(type, type => [.. ReachedRules(type, arrays: true)])),
        ];
        return rules.Length == 0 ? None : new KeptTypes(rules) { KeyTypes = [.. keyTypes ?? comparedByIdentity] };
    }

    /// <summary>Whether objects of exactly this runtime type are kept.</summary>
    public bool Keeps(Type type) => type != typeof(string) && Array.Exists(rules, rule => rule.Keeps(type));

    public bool Keeps(TypeKey type) => answers.Of(type);

    private static Rule[] OwnedRules(Type owned) =>
        owned.IsValueType || owned == typeof(string) || owned == typeof(object)
            ? [.. ReachedRules(owned, arrays: false)]
            : [new Rule(owned, Always: true, Arrays: true), .. ReachedRules(owned, arrays: false)];

    private static IEnumerable<Rule> ReachedRules(Type root, bool arrays) => RulesFor(TypeFacts.Reachable(root), arrays);

    private static IEnumerable<Rule> RulesFor(IEnumerable<Type> declared, bool arrays)
    {
        foreach (var type in declared.Where(type => !type.IsValueType && (arrays || !type.IsArray)))
        {
            if (type != typeof(object) && !type.IsInterface && TypeFacts.HasReferenceEquality(type))
            {
                yield return new Rule(type, Always: true, arrays);
            }
            else if (!type.IsSealed)
            {
                yield return new Rule(type, Always: false, arrays);
            }
        }
    }

    /// <param name="Declared">The rule concerns what a member of this type can hold.</param>
    /// <param name="Always">If false, it keeps only what has an identity that the declared type does not reveal.</param>
    /// <param name="Arrays">Whether the identity of an array matters.</param>
    private sealed record Rule(Type Declared, bool Always, bool Arrays)
    {
        public bool Keeps(Type type)
        {
            if (!Declared.IsAssignableFrom(type))
            {
                return false;
            }

            // Under object, the rule meets each nested instance by itself. Under a narrower type it does not, so it keeps their holder.
            return Always
                || HasIdentity(type)
                || (Declared != typeof(object) && TypeFacts.Reachable(type).Except(TypeFacts.Reachable(Declared)).Any(HasIdentity));
        }

        private bool HasIdentity(Type type) => TypeFacts.HasReferenceEquality(type) && (Arrays || !type.IsArray);
    }
}
