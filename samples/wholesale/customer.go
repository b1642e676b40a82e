package wholesale

import (
	"context"

	"example.com/deputy/identity"
	"example.com/deputy/mcpauth"
	"example.com/deputy/samples/sampledb"
)

func (s *Server) addCustomerTools(server *mcpauth.Server) {
	mcpauth.AddTool(server, mcpauth.Tool{
		Name:        "find_customer",
		Title:       "Find a customer",
		Description: "Look up a customer's account by name: its tier, contact and payment terms.",
		Scopes:      []string{"customer:read"},
		Effect:      mcpauth.ReadOnly,
	}, s.findCustomer)
}

type customer struct {
	ID       int64  `json:"id"`
	Name     string `json:"name"`
	Tier     string `json:"tier"`
	Discount int64  `json:"tier_discount_percent"`
	Email    string `json:"email"`
	Terms    string `json:"terms"`
}

func (c *customer) fields() []any {
	return []any{&c.ID, &c.Name, &c.Tier, &c.Discount, &c.Email, &c.Terms}
}

type findInput struct {
	Name string `json:"name" min:"1" max:"200" description:"The customer's name, or part of it."`
}

func (s *Server) findCustomer(ctx context.Context, _ identity.User, in findInput) (customer, error) {
	return s.customer(ctx, in.Name)
}

func (s *Server) customer(ctx context.Context, name string) (customer, error) {
	customers, err := sampledb.Query(ctx, s.db, (*customer).fields,
		"SELECT id, c.name, tier, discount_percent, email, terms FROM customers c JOIN tiers t ON t.name = tier ORDER BY c.name")
	if err != nil {
		return customer{}, err
	}
	return find("customer", name, customers, func(c customer) []string { return []string{c.Name} })
}

// optionalCustomer returns the zero customer, who has no discount, for no name.
func (s *Server) optionalCustomer(ctx context.Context, name string) (customer, error) {
	if name == "" {
		return customer{}, nil
	}
	return s.customer(ctx, name)
}
