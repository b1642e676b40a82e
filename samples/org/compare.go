package org

import (
	"context"
	"slices"

	"example.com/deputy/identity"
)

// permissions describes the roles of the helpdesk scenario. It enforces nothing:
// each tool's declaration does that.
var permissions = []struct {
	name  string
	roles []string
}{
	{"read tickets", []string{"admin", "user", "viewer"}},
	{"read members", []string{"admin", "user", "viewer"}},
	{"create tickets", []string{"admin", "user"}},
	{"resolve tickets", []string{"admin"}},
	{"delete tickets", []string{"admin"}},
	{"manage members", []string{"admin"}},
}

type compareInput struct {
	organizationInput
	Usernames []string `json:"usernames" min:"1" max:"20" description:"The usernames of the users to compare."`
}

type comparison struct {
	Organization string   `json:"organization"`
	Users        []access `json:"users"`
	Shared       []string `json:"shared" description:"The permissions that all of them have."`
	Different    []string `json:"different" description:"The permissions that only some of them have."`
}

type access struct {
	Username    string   `json:"username"`
	Member      bool     `json:"member"`
	Role        string   `json:"role"`
	Permissions []string `json:"permissions"`
}

func (s *Server) comparePermissions(ctx context.Context, user identity.User, in compareInput) (comparison, error) {
	roster, err := s.store.roster(ctx, user.Organizations, in.Organization)
	if err != nil {
		return comparison{}, err
	}
	var users []access
	for _, username := range in.Usernames {
		role, err := roster.role(ctx, username)
		if err != nil {
			return comparison{}, err
		}
		users = append(users, access{Username: username, Member: role != "", Role: role, Permissions: []string{}})
	}
	return compare(roster.organization, users), nil
}

func compare(organization string, users []access) comparison {
	result := comparison{Organization: organization, Users: users, Shared: []string{}, Different: []string{}}
	for _, permission := range permissions {
		holders := 0
		for i := range users {
			if slices.Contains(permission.roles, users[i].Role) {
				users[i].Permissions = append(users[i].Permissions, permission.name)
				holders++
			}
		}
		if holders == len(users) {
			result.Shared = append(result.Shared, permission.name)
		} else if holders > 0 {
			result.Different = append(result.Different, permission.name)
		}
	}
	return result
}
