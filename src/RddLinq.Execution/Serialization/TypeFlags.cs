using System.Runtime.CompilerServices;

namespace RddLinq.Execution.Serialization;

/// <summary>Caches a predicate on types for code that asks about every object. Safe for many threads, which at worst ask twice.</summary>
internal sealed class TypeFlags(Func<Type, bool> predicate)
{
    private Answer[] answers = [];

    private enum Answer : byte
    {
        Unknown,
        No,
        Yes,
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Of(TypeKey key)
    {
        var answers = this.answers;
        return (uint)key.Index < (uint)answers.Length && answers[key.Index] is not Answer.Unknown and var answer
            ? answer == Answer.Yes
            : Ask(key);
    }

    private bool Ask(TypeKey key)
    {
        var answers = this.answers;
        if (key.Index >= answers.Length)
        {
            Array.Resize(ref answers, key.Index + 64);
        }

        var result = predicate(key.Type);
        answers[key.Index] = result ? Answer.Yes : Answer.No;
        this.answers = answers;
        return result;
    }
}
